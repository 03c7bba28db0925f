"""`evaluate`, `load_results`, `compare` and `cde-bench run`, in an empty folder."""

import numpy as np
import pandas as pd
import pytest
import torch
from pyod.models.ecod import ECOD
from scipy import stats
from sklearn.ensemble import IsolationForest
from sklearn.impute import SimpleImputer

from baselines.knn import KNN
from cde.errors import InputError
from cdebench import compare, evaluate, load_results
from cdebench.commands.cli import main
from cdebench.results.scores import read_csv
from projects import ROOT


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def demo(method, task="anomaly", **options):
    return evaluate(method, task, suite="demo", progress=False, **options)


def published(task, method):
    return load_results("demo", task).query("method == @method").reset_index(drop=True)


@pytest.mark.parametrize(
    ("task", "method"), [("anomaly", "knn"), ("anomaly", "iforest"), ("imputation", "gaussian")]
)
def test_one_of_our_names_gives_the_published_rows(task, method, tmp_path):
    pd.testing.assert_frame_equal(demo(method, task), published(task, method), rtol=1e-4)
    assert not list(tmp_path.iterdir())


def test_a_trained_method_does_too_and_leaves_torch_as_it_was():
    torch.set_num_threads(2)
    try:
        rows = demo("vae-tuned", seeds=1)
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(1)
    expected = published("anomaly", "vae-tuned").query("seed == 0")
    assert list(rows["metric"]) == list(expected["metric"])
    np.testing.assert_allclose(rows["value"], expected["value"], atol=0.04)


@pytest.mark.parametrize("form", [KNN, KNN(), "baselines.knn.KNN", "baselines.knn:KNN"])
def test_a_class_an_estimator_and_a_path_are_the_same_method(form):
    np.testing.assert_allclose(demo(form)["value"], published("anomaly", "knn")["value"], rtol=1e-4)
    assert not hasattr(form, "rows_")


def test_each_seed_seeds_the_estimator_unless_its_owner_did():
    unscaled = {"scaling": "none"}
    free, fixed = (demo(IsolationForest(random_state=seed), settings=unscaled) for seed in (None, 0))
    np.testing.assert_allclose(free["value"], published("anomaly", "iforest")["value"], rtol=1e-4)
    same = (free["value"] == fixed["value"]).groupby(free["seed"]).all()
    assert list(same) == [True, False, False]


def test_compare_pairs_the_seeds_as_scipy_does():
    mine = demo(ECOD())
    table = compare(mine, "auroc").reset_index().set_index("method")
    own, baseline = (
        rows.query("metric == 'auroc'")["value"].to_numpy() for rows in (mine, published("anomaly", "knn"))
    )
    interval = stats.ttest_rel(own, baseline).confidence_interval()
    assert list(table.loc["knn", ["lead", "low", "high"]]) == pytest.approx(
        [np.mean(own - baseline), *interval], abs=1e-4
    )
    assert own.mean() > 0.7
    assert table["auroc"].is_monotonic_decreasing
    assert table.loc["ECOD (yours)", "rank"] == 1 + np.sum(table["auroc"] > own.mean() + 1e-4)


def test_a_lower_error_is_ahead():
    table = compare(demo(SimpleImputer(strategy="median"), "imputation")).set_index("method")
    assert table.loc["median", "lead"] == pytest.approx(0, abs=1e-4)
    assert table.loc["gaussian", "lead"] < 0 < table.loc["cde", "lead"]


def test_other_data_are_refused():
    mine = demo("knn")
    mine.attrs["digests"]["breast-cancer"] = "0" * 16
    with pytest.raises(InputError, match="not the data behind the published numbers"):
        compare(mine)
    # As a user with the whole MiniBooNE would have them, after saving them to a file.
    whole = load_results(task="imputation").query("dataset == 'miniboone' and method == 'median'")
    with pytest.raises(InputError, match=r"you have a whole copy.*from 18,755 of 130,064 rows"):
        compare(whole.assign(data="whole", share=""))
    with pytest.raises(InputError, match="no published anomaly scores on wine"):
        compare(demo("knn", datasets="wine"))


class Wide:
    def fit(self, X):
        pass

    def score_samples(self, X):
        return X

    def impute(self, X):
        return X[:, :1]

    def sample(self, n):
        return None


class Needy(Wide):
    def __init__(self, size):
        pass


@pytest.mark.parametrize(
    ("method", "task", "options", "message"),
    [
        ("dagm", "anomaly", {}, "did you mean dagmm"),
        ("knn", "anomaly", {"datasets": ["tyroid"]}, "did you mean thyroid"),
        ("knn", "anomalies", {}, "did you mean anomaly"),
        ("knn", "anomaly", {"settings": {"neighbors": 3}}, "did you mean neighbours"),
        ("knn", "anomaly", {"seeds": 0}, "seeds must be a whole number"),
        ("knn", "anomaly", {"datasets": "diabetes"}, "needs rows of both kinds"),
        ("knn", "sampling", {"datasets": "wine"}, "needs one of the image sets"),
        ("pyod.models.ecod.ECO", "anomaly", {}, "cannot import"),
        ("median", "anomaly", {}, "offers no `score_samples`"),
        (ECOD, "imputation", {}, "offers no `impute`"),
        (object(), "anomaly", {}, "offers no `fit`"),
        (Needy, "anomaly", {}, "needs a value for size"),
        (
            Wide,
            "anomaly",
            {},
            r"returned the shape \(209, 30\).* needs the shape \(209,\)",
        ),
        (Wide, "imputation", {}, r"`impute` returned the shape \(88, 1\)"),
        (Wide, "synthesis", {}, "`sample` returned None"),
    ],
)
def test_a_mistake_is_named(method, task, options, message):
    with pytest.raises(InputError, match=message):
        demo(method, task, **options)


def test_the_command_prints_the_comparison_and_keeps_the_rows(capsys, tmp_path):
    arguments = "run anomaly --suite demo --method knn --seeds 2 --set neighbours=9 -o mine.csv"
    main([*arguments.split(), "--dataset", "breast-cancer"])
    assert "knn-neighbours=9 (yours)" in capsys.readouterr().out
    np.testing.assert_array_equal(
        read_csv(tmp_path / "mine.csv")["value"], demo(KNN(neighbours=9), seeds=2)["value"]
    )
    with pytest.raises(SystemExit, match="KEY=VALUE"):
        main([*arguments.split(), "--set", "nine"])


def test_the_published_scores_are_the_repositorys():
    assert load_results().equals(read_csv(ROOT / "results/standard/scores.csv"))
