"""`params.yaml`: its shape, its layers, and where each value came from."""
