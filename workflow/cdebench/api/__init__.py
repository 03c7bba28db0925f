"""`evaluate`, `load_results` and `compare`, which need no project folder."""
