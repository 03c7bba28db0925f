"""Mixed-type columns: a frame to numbers and back. Knows no files and no model."""
