"""Keeping a seed's final model in its run's folder, and giving it back to the task in place of a fit."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cdebench.provenance.checksums import file_digest

Fitter = Callable[..., Any]
# By the name of each model's file: its `digest`, and the `draws` that the model had made.
Models = dict[str, dict[str, Any]]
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


def saving(fitter: Fitter, first: Path, models: Models) -> Fitter:
    """`fitter`, which also saves each model that it gives, from `first` on, and lists it in `models`.

    That is before the task uses the model, so that the loaded one draws the same samples.
    """

    def fitted(*data: np.ndarray, **told: Any) -> Any:
        model = fitter(*data, **told)
        path = first.with_stem(f"{first.stem}-{len(models) + 1}") if models else first
        model.save(path)
        models[path.name] = {"digest": file_digest(path), "draws": dict(_draws(model))}
        return model

    return fitted


def adopt_kept(model: Any, rows: np.ndarray, path: Path, entry: Mapping[str, Any]) -> Any:
    """The unfitted `model` as `saving` found it. `entry` is what that listed for the file at `path`."""
    _draws(model.adopt(path, rows)).update(entry["draws"])
    return model


def _draws(model: Any) -> dict[str, int]:
    """How often a CDE has drawn, as it does in tuning. Its file lacks that, and a baseline's has it."""
    return getattr(model, "_calls", {})
