"""Whole fits with the compiled step and without, as the standard suite makes them."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from cdebench.api.home import home
from cdebench.datasets.prepare import obtain
from cdebench.planning.plan import Plan
from cdebench.running.numerics import as_in_a_job
from cdebench.running.run import build_method
from cdebench.settings.config import load_params
from cdebench.speed.timing import Row, side_by_side
from cdebench.tasks import anomaly, imputation
from cdebench.tasks.trial import Trial

FITS = {
    ("anomaly", "thyroid"): ("cde", "vae"),
    ("anomaly", "kddcup99"): ("cde", "dagmm"),
    ("imputation", "musk"): ("cde", "gf", "maf", "realnvp"),
}


def compiled() -> Iterator[Row]:
    """Each fit, and what compiling its steps took. The first also pays for the compiler's own start."""
    plan = Plan(load_params({"suite": "standard", "device": "cpu"}, home() / "params.yaml"))
    with tempfile.TemporaryDirectory() as empty:
        caches = {"CDE_CACHE": empty, "TORCHINDUCTOR_CACHE_DIR": empty}
        for (task, dataset), methods in FITS.items():
            trial = Trial(obtain(dataset, None).matrix, None, 0, plan.frame(task)["protocol"])
            split = anomaly.split if task == "anomaly" else imputation.split
            rows = trial.matrix.X[split(trial, trial.generator())[0]]
            for method in methods:
                with (
                    patch.dict(os.environ, caches),
                    as_in_a_job(run_config := plan.run_config(task, dataset, method)),
                ):
                    yield _row(f"`{method}` on {dataset}", run_config, rows)


def _row(name: str, run_config: dict[str, Any], rows: np.ndarray) -> Row:
    def fit(compiles: bool) -> Any:
        settings = run_config["settings"] | {"verbose": False}
        return build_method(run_config | {"compile": compiles}, settings, 0).fit(rows)

    began = sum(os.times()[:4])
    is_compiled = all(phase.compiled for phase in fit(True).history_.values())
    first = sum(os.times()[:4]) - began
    fast, plain = side_by_side(partial(fit, True), partial(fit, False), rounds=3)
    how = f"after {first - fast:.0f} s of compiling" if is_compiled else "which did not compile"
    return Row(f"a fit of {name}, {how}", fast, "plain steps", plain)
