"""Reading table files, and writing them back with every observed cell unchanged."""
