"""The slides and labs that go with the book."""
