"""Compressed-domain Density Estimation: an autoencoder whose code has a low-rank Fourier density."""

import lazy_loader

# The names in __init__.pyi are imported on first use, so that `--help` does not wait for torch.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
