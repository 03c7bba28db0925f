"""Fingerprints, and what they are made of. Nothing here imports torch."""
