"""The book's other forms: notebooks, PDF, the wheel, the report and the student edition."""
