"""Simulated studies with known coefficients, for judging multiple imputation."""
