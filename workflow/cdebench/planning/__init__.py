"""Jobs, and which stored runs and published results still stand. Nothing here imports torch."""
