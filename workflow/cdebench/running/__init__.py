"""Workers, and a job's seeds and candidates: the only code that trains."""
