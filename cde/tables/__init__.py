"""Users' table files: reading and writing them, inferring column types, and constraints between columns."""
