"""A job keeps each seed's model, and `run_once` returns it without training."""

import json
import shutil
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from projects import TINY_CDE, write_rows

TUNED = {"cde": {"scaling": ["minmax", "robust"], "ascent_steps": [1, 2]}}
SUITE = {
    "imputation": {"seeds": 2, "methods": ["cde", "median"], "tune": TUNED, "datasets": {"a": None}},
    "toys": {
        "seeds": 2,
        "methods": ["vae"],
        "protocol": {"train_points": 50, "samples": 20},
        "datasets": {"s-curve": None},
    },
}


def work():
    # Imported here, to get the code of the project's copy.
    from cdebench import run_once
    from cdebench.datasets.prepare import prepare
    from cdebench.planning.plan import Plan
    from cdebench.running.fits import Fits
    from cdebench.running.launch import launch
    from cdebench.settings.config import load_params

    def ask(**options):
        asked = ("cde", "imputation"), ("vae", "toys")
        return [run_once(*one, seed=1, suite="demo", **options) for one in asked]

    trained, plan = ask(), Plan(load_params())
    for name in ("a", "s-curve"):
        prepare(plan.data_manifest(name), plan.params.own_table(name))
    cde, median, vae = jobs = [job for task in SUITE for job in plan.jobs(task)]
    for job in jobs:
        launch(job.job_spec())
    assert sorted(Path().glob("runs/**/*.cde")) == [
        job.folder / f"seed-{seed}.cde" for job in (cde, vae) for seed in (0, 1)
    ]
    assert median.folder.exists()

    with patch.object(Fits, "model", side_effect=AssertionError("it trained")):
        for new, kept, job in zip(trained, ask(), (cde, vae), strict=True):
            assert (new.file, kept.file) == (None, job.folder / "seed-1.cde")
            assert (kept.metrics, kept.settings, kept.status) == (new.metrics, new.settings, new.status)
            assert np.array_equal(kept.answers, new.answers)
            assert np.array_equal(kept.train, new.train)
        # As after `dvc pull`.
        shutil.move("runs/toys", "versioned/demo/toys/runs/toys")
        assert ask()[1].file == Path("versioned/demo/toys", vae.folder, "seed-1.cde")
    assert [run.file for run in ask(settings={"max_steps": 3})] == [None, None]

    (file := cde.folder / "seed-1.cde").write_bytes(b"cut")
    with pytest.warns(UserWarning, match="is not used: its files are damaged"):
        assert ask()[0].file is None
    launch(cde.job_spec())
    assert ask()[0].file == file
    write_rows("a.csv", seed=5)
    assert ask()[0].file is None


def test_a_kept_model_answers_as_a_new_fit_does_and_only_for_its_own_run(blank_project, tmp_path):
    project = blank_project.copy(tmp_path / "project")
    params = json.loads((project.folder / "params.yaml").read_text())
    params["methods"] |= {
        "cde": {"class": "cde.model.CDE", "settings": TINY_CDE | {"max_steps": 4}},
        "vae": {"class": "baselines.vae.VAE", "settings": {"max_steps": 4, "hidden": [4]}},
    }
    project.write(params | {"suites": {"demo": SUITE}})
    project.call(work)
