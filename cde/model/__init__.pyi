from .estimator import CDE

__all__ = ["CDE"]
