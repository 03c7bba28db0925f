"""The paper's model, ours beside it, and the estimators that choose between them."""

from typing import TYPE_CHECKING

from cde.lazy import lazily

if TYPE_CHECKING:
    from cde.model.estimator import CDE

__all__ = ["CDE"]

_HOMES = {"CDE": "cde.model.estimator"}
__getattr__ = lazily(__name__, _HOMES)
