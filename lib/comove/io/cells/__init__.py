"""Read single cells as numbers or words."""
