"""The published folders: reading, merging and writing them."""
