"""Keeping a seed's final model in its run's folder."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from cdebench.provenance.checksums import file_digest

Fitter = Callable[..., Any]
# The modules of `fit` and of `save`. By name, since an import would put their code and torch into every
# method's fingerprint. Another library's `save` may write a pickle.
SAVED_SAFELY = {
    ("cde.model.estimator", "cde.model.estimator"),
    ("baselines.neural", "baselines.storable"),
}


def can_keep(estimator: Any) -> bool:
    """Whether it is one of the paper's methods, or a subclass that fits nothing but what `save` holds.

    CDE with `residual=True` is left out: its files would more than double the standard suite's.
    """
    homes = (getattr(getattr(estimator, name, None), "__module__", None) for name in ("fit", "save"))
    return tuple(homes) in SAVED_SAFELY and not getattr(estimator, "residual", False)


def saving(fitter: Fitter, first: Path, digests: dict[str, str]) -> Fitter:
    """`fitter`, which also saves each model that it gives, and adds the file's digest to `digests`.

    That is before the task uses the model, since drawing samples moves a baseline's generator on.
    """
    paths = (first.with_stem(f"{first.stem}-{at}") if at > 1 else first for at in count(1))

    def fitted(*data: np.ndarray, **told: Any) -> Any:
        model, path = fitter(*data, **told), next(paths)
        model.save(path)
        digests[path.name] = file_digest(path)
        return model

    return fitted
