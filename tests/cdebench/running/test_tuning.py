"""Choosing settings on validation rows."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score

from baselines.gaussian import Gaussian
from baselines.vae import VAE
from cde import CDE
from cde.errors import DivergenceError, InputError
from cdebench.datasets.matrix import Matrix
from cdebench.datasets.offline import digits
from cdebench.running.fits import Fits
from cdebench.running.run import run_seed
from cdebench.running.tuning import choose
from cdebench.settings.config import load_params
from cdebench.settings.layers import combinations
from cdebench.tasks import anomaly, imputation, sampling
from cdebench.tasks.classifier import pixels
from cdebench.tasks.registry import TASKS
from cdebench.tasks.trial import Trial
from labelled_rows import MATRIX
from projects import ROOT

GRID = combinations({"scaling": ["minmax", "standard", "robust"], "ridge": [0.0001, 0.03]})


def tuned(matrix, seed=0, build=lambda settings: Gaussian(**settings), grid=GRID, task=anomaly.TASK):
    outcome, model, choices = choose(
        task, Trial(matrix, None, seed, {"max_test_rows": None}), grid, Fits(build)
    )
    return SimpleNamespace(outcome=outcome, method=model, choices=choices)


@pytest.mark.parametrize("seed", range(5))
def test_scrambling_the_test_halfs_labels_changes_no_choice(seed, monkeypatch):
    # The shuffle lists the anomalies last, so other labels would give another split.
    order = anomaly.shuffled_rows(trial := Trial(MATRIX, None, seed, {}), trial.generator())
    monkeypatch.setattr(anomaly, "shuffled_rows", lambda *_: order)
    labels, test = MATRIX.y.copy(), order[300:]
    labels[test] = np.random.default_rng(seed).permutation(labels[test])
    true, scrambled = tuned(MATRIX, seed), tuned(replace(MATRIX, y=labels), seed)
    assert true.choices == scrambled.choices
    assert true.outcome.metrics["f1"] > 1.5 * scrambled.outcome.metrics["f1"]


def test_the_choice_and_the_ceiling_are_those_of_brute_force():
    trial = Trial(MATRIX, None, 0, {}, tuned=True)
    train, validation, test = anomaly.split(trial, trial.generator())
    assert sorted([*train, *validation, *test]) == list(range(600))
    assert not MATRIX.y[train].any()
    assert np.sum(MATRIX.y[validation] == 0) == (len(train) + np.sum(MATRIX.y[validation] == 0)) // 5
    assert np.array_equal(test, anomaly.split(replace(trial, tuned=False), trial.generator())[2])
    fits = [Gaussian(**settings).fit(MATRIX.X[train]) for settings in GRID]
    validation_scores = [
        average_precision_score(MATRIX.y[validation], -one.score_samples(MATRIX.X[validation]))
        for one in fits
    ]
    hits = [MATRIX.y[test][one.score_samples(MATRIX.X[test]).argsort()[:45]].sum() for one in fits]
    f1s, found = 2 * np.array(hits) / (45 + MATRIX.y[test].sum()), tuned(MATRIX)
    assert [one["merit"] for one in found.choices] == pytest.approx(validation_scores)
    assert [one["chosen"] for one in found.choices].index(True) == np.argmax(validation_scores)
    assert [found.outcome.metrics[name] for name in ("f1", "f1_ceiling")] == pytest.approx(
        [f1s[np.argmax(validation_scores)], f1s.max()]
    )


class Frail(Gaussian):
    def fit(self, X):
        if self.scaling != "robust":
            raise DivergenceError("ran away")
        return super().fit(X)


def test_a_candidate_that_diverges_is_recorded_and_not_chosen():
    found = tuned(MATRIX, build=lambda settings: Frail(**settings))
    assert [one["merit"] is None for one in found.choices] == [True] * 4 + [False] * 2
    assert found.method.scaling == "robust"
    with pytest.raises(DivergenceError, match="every candidate diverged"):
        tuned(MATRIX, build=lambda settings: Frail(**settings), grid=GRID[:4])


@pytest.mark.parametrize(("cls", "base"), [(VAE, {}), (CDE, {"residual": False, "rule": "loss"})])
def test_the_ascent_is_chosen_with_one_fit_and_without_the_test_rows(cls, base, monkeypatch):
    fits, fit = [], cls.fit
    monkeypatch.setattr(cls, "fit", lambda self, X: fits.append(len(X)) or fit(self, X))
    base |= {"max_steps": 40, "hidden": [8], "latent_dim": 2}

    def chosen(matrix):
        grid = combinations({"ascent_steps": [1, 8]})
        return tuned(matrix, build=lambda settings: cls(**base | settings), grid=grid, task=imputation.TASK)

    found, trial = chosen(MATRIX), Trial(MATRIX, None, 0, {"max_test_rows": None})
    assert fits == [480]
    fixed = cls(**base, ascent_steps=found.method.ascent_steps)
    assert imputation.run(replace(trial, method=fixed)).metrics == found.outcome.metrics
    spoilt = MATRIX.X.copy()
    spoilt[imputation.split(trial, trial.generator())[1]] *= -3
    assert chosen(Matrix(spoilt)).choices == found.choices


def test_two_rules_share_every_candidates_fit(tmp_path):
    run_config = {"class": "cde.model.CDE", "third_party": False, "device": "cpu", "folds": 0, "protocol": {}}
    run_config |= {
        "task_module": "cdebench.tasks.anomaly",
        "tune": combinations({"mu": [0.01, 0.1], "jacobian": [True, False]}),
    }
    settings = {"residual": False, "max_steps": 20, "hidden": [8]}
    run_seed(run_config, settings, MATRIX, 0, {}, str(tmp_path))
    shared, alone = (
        run_seed(run_config, settings | {"rule": "loss"}, MATRIX, 0, {}, fits)[0]
        for fits in (str(tmp_path), None)
    )
    assert len(list(tmp_path.glob("*.cde"))) == 2
    assert shared["borrowed_seconds"] > alone["borrowed_seconds"] == 0
    assert (shared["metrics"], shared["choices"]) == (alone["metrics"], alone["choices"])


def test_images_are_tuned_on_training_images_that_no_candidate_learns_from(monkeypatch):
    monkeypatch.setattr("cdebench.tasks.classifier.features", lambda images, _: images.astype(float))
    matrix, learned = digits(), []

    class Blurred:
        def __init__(self, share=0.0):
            self.share = share

        def fit(self, images):
            learned.append(images)
            self.images = images

        def sample(self, n):
            return ((1 - self.share) * self.images + self.share * self.images.mean(0))[:n]

    def choices(matrix):
        trial, grid = Trial(matrix, None, 0, {"samples": 300}), [{"share": 0.7}, {"share": 0.0}]
        return choose(sampling.TASK, trial, grid, Fits(lambda settings: Blurred(**settings)))[2]

    found, known = choices(matrix), {row.tobytes() for row in learned[0]}
    left = np.array([row for row in pixels(matrix.X[~matrix.test]) if row.tobytes() not in known])
    assert (len(left), [one["chosen"] for one in found]) == (np.sum(~matrix.test) // 12, [False, True])
    assert found[1]["merit"] == pytest.approx(-sampling.frechet(learned[0][:300], left), rel=1e-3)
    assert choices(replace(matrix, X=np.where(matrix.test[:, None], 255 - matrix.X, matrix.X))) == found


@pytest.mark.parametrize(
    ("task", "grid", "message"),
    [
        ("anomaly", {"learning_rat": [1]}, "did you mean learning_rate"),
        ("anomaly", {"learning_rate": [-1]}, "above 0"),
        ("toys", {"learning_rate": [0.1]}, "no validation rows"),
    ],
)
def test_a_grid_that_cannot_be_run_is_refused(task, grid, message):
    with pytest.raises(InputError, match=message):
        load_params({"suites": {"demo": {task: {"tune": {"vae": grid}}}}}, ROOT / "params.yaml")


def test_a_task_that_tunes_after_the_fit_refuses_a_setting_of_the_training(monkeypatch):
    monkeypatch.setitem(TASKS, "imputation", replace(TASKS["imputation"], tunes_training=False))
    tuned_rate = {"suites": {"demo": {"imputation": {"tune": {"vae": {"learning_rate": [0.1]}}}}}}
    with pytest.raises(InputError, match="needs a new fit"):
        load_params(tuned_rate, ROOT / "params.yaml")
