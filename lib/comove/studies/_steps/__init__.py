"""The slow steps that several studies share."""
