"""Someone else's method and data: one contract, honest warnings, and a look inside a run."""

import random
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch
from pyod.models.knn import KNN
from scipy import stats
from scipy.io import savemat
from sklearn.ensemble import IsolationForest
from sklearn.impute import KNNImputer
from sklearn.metrics import roc_auc_score
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KernelDensity
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer, StandardScaler

from baselines.vae import VAE
from cde.errors import DivergenceError, InputError
from cdebench import compare, evaluate, load_results, run_once, to_latex
from cdebench.api.request import FlaggedResultWarning
from cdebench.commands.cli import main
from cdebench.datasets.own import read_own
from cdebench.report.table_files import table_files
from cdebench.settings.schema import OwnTable, Params
from cdebench.settings.signatures import declared, declared_by


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def once(method, task="anomaly", dataset=None, **options):
    return run_once(method, task, dataset, suite="demo", **options)


def rows_of(method, task="anomaly", seeds=3, **options):
    return evaluate(method, task, seeds=seeds, suite="demo", progress=False, **options)


# One contract


class Elsewhere(VAE):
    pass


def test_a_subclass_outside_the_project_is_treated_as_its_parent():
    options = {"settings": {"max_steps": 20}, "tune": {"ascent_steps": [1, 3]}}
    inside, outside = (once(kind, "imputation", **options) for kind in (VAE, Elsewhere))
    assert (inside.metrics, inside.settings, inside.status) == (
        outside.metrics,
        outside.settings,
        outside.status,
    )
    read, imported = declared("baselines.vae.VAE"), declared_by(Elsewhere)
    assert (set(read.settings), *read[1:]) == (set(imported.settings), *imported[1:])
    with pytest.raises(InputError, match="max_steps must be a whole number"):
        once(Elsewhere, settings={"max_steps": -1})


def test_a_pipeline_keeps_its_last_steps_sign_and_training_scores():
    piped = make_pipeline(StandardScaler(), KNN(n_neighbors=5))
    assert once(piped).metrics == pytest.approx(once("knn", settings={"scaling": "standard"}).metrics)
    assert once(piped, "contaminated").metrics == pytest.approx(once("knn-5", "contaminated").metrics)


def test_a_pipelines_imputations_come_back_in_the_datas_units():
    piped = once(make_pipeline(StandardScaler(), KNNImputer()), "imputation", settings={"scaling": "none"})
    assert piped.metrics == pytest.approx(
        once(KNNImputer, "imputation", settings={"scaling": "standard"}).metrics, 0.02
    )


class Careless:
    """Draws from every global generator, answers with tensors, and writes in its rows."""

    def fit(self, X):
        assert not hasattr(self, "axis_")
        self.axis_ = torch.randn(X.shape[1], requires_grad=True) + np.random.rand() + random.random()  # noqa: NPY002
        X[:] = 0

    def score_samples(self, X):
        return -(torch.tensor(X).float() @ self.axis_).abs()

    def impute(self, X):
        return torch.tensor(X).nan_to_num(self.axis_[0].item())


@pytest.mark.parametrize(
    ("method", "task"),
    [
        (Careless(), "anomaly"),
        (Careless, "missingness"),
        (make_pipeline(StandardScaler(), IsolationForest(n_estimators=5)), "anomaly"),
        (KernelDensity(), "toys"),
    ],
)
def test_a_seed_fixes_every_draw_and_leaves_the_callers_generators(method, task):
    dataset, state = "s-curve" if task == "toys" else None, random.getstate()
    first, again, other = (once(method, task, dataset, seed=seed).answers for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert random.getstate() == state


def test_a_mixtures_samples_are_measured_in_random_order():
    run = once(GaussianMixture(5), "toys", "swiss-roll")
    assert abs(stats.spearmanr(run.model.predict(run.answers), np.arange(len(run.answers))).statistic) < 0.05


@pytest.mark.filterwarnings("ignore::cdebench.api.request.FlaggedResultWarning")
def test_a_density_of_zero_ranks_lowest():
    run = once(KernelDensity(kernel="tophat", bandwidth=4))
    zero = np.isneginf(run.model.score_samples(run.test))
    assert zero.any() and run.answers[zero].max() < run.answers[~zero].min()


def test_a_third_partys_density_joins_the_likelihoods_in_standardised_units():
    run = once(GaussianMixture(1), "imputation", settings={"scaling": "none"})
    rows, test = (stats.zmap(one, run.train) for one in (run.train, run.test))
    expected = stats.multivariate_normal(rows.mean(0), np.cov(rows.T, ddof=0)).logpdf(test).mean()
    assert run.metrics["log_likelihood_std"] == pytest.approx(expected, abs=0.02)
    table = compare(rows_of(GaussianMixture(1), "imputation")).set_index("method")
    assert abs(table.loc["gaussian", "lead"]) < 0.1 and "cde" not in table.index


class Cheat:
    def fit(self, X):
        self.rows_ = X

    def score_samples(self, X):
        return np.linalg.norm(X, axis=1)

    def sample(self, n):
        return self.rows_[np.arange(n) % len(self.rows_)]


@pytest.mark.parametrize(
    ("task", "reason"), [("anomaly", "upside down"), ("synthesis", "copies of training rows")]
)
def test_a_suspect_number_is_flagged_wherever_it_appears(task, reason):
    with pytest.warns(FlaggedResultWarning, match=reason):
        rows = rows_of(Cheat, task, seeds=1)
    assert reason in compare(rows).set_index("method").loc["Cheat (yours)", "notes"]
    assert re.search(rf"\d \? \|[\s\S]*{reason}", table_files(task, rows)["table.md"])
    assert re.search(rf"{reason}[\s\S]*\^{{\?}}", to_latex(rows))


def test_a_sampler_that_returns_its_training_rows_gets_no_rank():
    with pytest.warns(FlaggedResultWarning, match="no rank"):
        rows = rows_of(Cheat, "toys", datasets="s-curve", seeds=1)
    table = compare(rows).reset_index()
    assert (list(table["method"]), list(table["rank"].isna())) == (["cde", "Cheat (yours)"], [False, True])
    assert table["lead"].isna().all()
    three = pd.concat([rows.assign(seed=seed) for seed in range(3)])
    both = pd.concat([load_results("demo", "toys").query("dataset == 's-curve' and method == 'cde'"), three])
    files = table_files("toys", both)
    assert "Cheat" not in files["ranks.csv"] and "**" not in files["table.md"].partition("| Cheat")[2]
    assert not re.search(r"Cheat.*mathbf", to_latex(three))


class Remembers:
    def __init__(self, notes):
        self.notes = notes

    def fit(self, X):
        self.notes["fits"] += 1

    def score_samples(self, X):
        assert self.notes["fits"] == 1
        return -np.abs(X).sum(1)


def test_an_object_among_the_settings_is_shared_by_no_two_fits():
    notes = {"fits": 0}
    rows_of(Remembers, settings={"notes": notes}, tune={"scaling": ["standard", "robust"]})
    rows_of(Remembers, tune={"notes": [notes, notes | {"other": 1}]})
    assert notes == {"fits": 0}
    with pytest.raises(InputError, match="own copy of the setting notes"):
        rows_of(Remembers, settings={"notes": threading.Lock()})


class Rewrites:
    def __init__(self, change):
        self.change = change

    def fit(self, X):
        pass

    def impute(self, X):
        X[:] = self.change(np.nan_to_num(X))
        return X


@pytest.mark.parametrize("task", ["imputation", "missingness"])
def test_an_imputer_must_return_the_observed_cells_up_to_rounding(task):
    for change in (lambda X: X[:, ::-1], lambda X: X[::-1], lambda X: 0.9 * X):
        with pytest.raises(InputError, match="observed cells"):
            once(Rewrites(change), task)
    assert once(Rewrites(np.float32), task).metrics == pytest.approx(once(Rewrites(np.copy), task).metrics)


def test_a_pipeline_may_lose_observed_values_outside_its_imputer():
    piped = make_pipeline(QuantileTransformer(n_quantiles=20), KNNImputer())
    assert once(piped, "imputation").metrics["mae"] < once("median", "imputation").metrics["mae"]


class Untrainable:
    def fit(self, X):
        raise AssertionError("it was trained")

    def score_samples(self, X):
        return X[:, 0]


def test_a_bad_dataset_or_a_missing_call_is_refused_before_any_training():
    np.savez("rare.npz", X=np.random.default_rng(0).normal(size=(200, 3)), y=np.arange(200) < 2)
    for last, reason in (("diabetes", "diabetes: .* both kinds"), ("rare.npz", "too few anomalies")):
        with pytest.raises(InputError, match=reason):
            rows_of(Untrainable, datasets=["breast-cancer", last], seeds=8)
    Path("unreadable.npz").write_text("PK")
    with pytest.raises(InputError, match="offers no `impute`"):
        rows_of(Untrainable, "imputation", datasets="unreadable.npz")


@pytest.mark.parametrize("mode", [torch.no_grad, torch.inference_mode, lambda: torch.autocast("cpu")])
def test_the_callers_torch_settings_do_not_matter_and_are_kept(mode):
    expected = once("vae", settings={"max_steps": 5}).answers
    torch.set_default_dtype(torch.float64)
    try:
        with mode():
            before = torch.is_grad_enabled()
            assert np.array_equal(once("vae", settings={"max_steps": 5}).answers, expected)
            assert (torch.get_default_dtype(), torch.is_grad_enabled()) == (torch.float64, before)
    finally:
        torch.set_default_dtype(torch.float32)


@pytest.mark.parametrize("name", ["baselines.py", "cde.py", "baselines/__init__.py"])
def test_a_users_file_that_hides_one_of_our_packages_is_named(name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).touch()
    done = subprocess.run([sys.executable, "-c", "import cdebench"], capture_output=True, text=True)
    assert f"{Path(name).resolve()} hides" in done.stderr.splitlines()[-1]


# A dataset means what its owner thinks

GENERATOR = np.random.default_rng(0)
ODD = np.arange(200) % 10 == 0
TABLE = pd.DataFrame(GENERATOR.normal(size=(200, 3)).round(3) * (1 + 2 * ODD[:, None]), columns=list("abc"))


def own(frame, **keys):
    frame.to_csv("own.csv", index=False)
    params = Params(suite="s", methods={}, suites={}, tables={"own": OwnTable(path="own.csv", **keys)})
    return read_own(params.own_table("own"))


@pytest.mark.parametrize(
    ("frame", "keys", "counts", "reason"),
    [
        (TABLE.assign(y=1 * ODD), {}, (20, 180), None),
        (TABLE.assign(y=np.where(ODD, "x", None)), {"anomaly": "x"}, (20, 180), None),
        (TABLE.assign(y=ODD * (1 + TABLE.index % 3)), {"anomaly": [1, 2, 3]}, (20, 180), None),
        (TABLE.assign(y=ODD * (1 + (TABLE.index > 140))), {"anomaly": 1}, (15, 185), None),
        (TABLE.assign(y=np.where(ODD, 1, -1)), {}, (20, 180), None),
        (TABLE.assign(y=1 - ODD), {}, (180, 20), "180 of 200 rows count as anomalies"),
        (TABLE.assign(y=np.where(TABLE.index < 150, ODD, np.nan)), {}, (15, 135), "50 rows have no label"),
        (TABLE.assign(y=1 * ODD, cost=np.where(ODD, 9, 0) + TABLE.index / 99), {}, (20, 180), "cost alone"),
        (TABLE.assign(y=1 * ODD, desk=np.where(ODD, "p", "q")), {}, (20, 180), "desk alone"),
        (TABLE.assign(y=1 * ODD, due=TABLE["a"].mask(ODD)), {}, (20, 180), "due alone"),
        (pd.concat([TABLE.assign(y=1 * ODD)] * 2), {}, (40, 360), None),
        (TABLE.assign(y=ODD), {}, (20, 180), None),
        (TABLE.assign(y=1 * (TABLE.index < 4)), {}, (4, 196), "4 anomalies are too few"),
        (TABLE.assign(y=1 * (TABLE.index % 3 == 0))[:60], {}, (20, 40), "60 rows are too few"),
    ],
)
def test_labels_are_counted_and_what_would_spoil_a_number_is_named(frame, keys, counts, reason, capsys):
    matrix = own(frame, label="y", **keys)
    assert (matrix.y.sum(), (1 - matrix.y).sum()) == counts
    assert re.search(r"{} anomalies .* {} normal rows".format(*counts), capsys.readouterr().out)
    assert [reason in one for one in (*matrix.warnings, *matrix.label_warnings)] == [True] * bool(reason)


def test_only_a_table_with_copies_is_split_by_groups():
    holed = TABLE.assign(a=TABLE["a"].mask(ODD))
    assert [own(frame).grouped for frame in (holed, pd.concat([holed, holed[:1]]))] == [False, True]


@pytest.mark.parametrize(
    ("y", "anomalies"), [(ODD, 20), (np.where(TABLE.index < 150, ODD, np.nan), 15), (TABLE.index % 3, None)]
)
def test_the_y_of_an_npz_file_is_no_feature(y, anomalies):
    np.savez("own.npz", X=TABLE.to_numpy(), y=y)
    params = Params(suite="s", methods={}, suites={}, tables={"own": OwnTable(path="own.npz")})
    matrix = read_own(params.own_table("own"))
    assert (matrix.X.shape[1], None if matrix.y is None else matrix.y.sum()) == (3, anomalies)


@pytest.mark.parametrize("y", [ODD * (1 + (TABLE.index > 140)), np.where(ODD, -1, 1), np.where(ODD, 2, 1)])
def test_a_label_that_could_be_read_in_two_ways_is_refused(y):
    with pytest.raises(InputError, match="Set `anomaly`"):
        own(TABLE.assign(y=y), label="y")


def test_a_label_that_marks_no_row_is_refused():
    with pytest.raises(InputError, match=r"anomaly: 7.*'0', '1'"):
        own(TABLE.assign(y=1 * ODD), label="y", anomaly=[1, 7])


def test_a_test_file_is_the_test_set_whatever_its_order_of_columns():
    main(["init", "."])
    typed = TABLE.assign(kind=np.where(TABLE.index % 7, "p", "q"))
    typed[100:].assign(y=1 * ODD[100:]).iloc[:, ::-1].to_csv("test.csv", index=False)
    typed[:100].to_csv("train.csv", index=False)
    table = "tables: {own: {path: train.csv, test: test.csv, label: y}}"
    Path("params.yaml").write_text(Path("params.yaml").read_text().replace("tables: {}", table))
    for task in ("anomaly", "adbench"):
        run = once("knn", task, "own")
        assert [sorted(rows[:, 0]) for rows in (run.train, run.test)] == [
            sorted(TABLE["a"][at:][:100]) for at in (0, 100)
        ]
        assert sorted(run.test[run.truth, 0]) == sorted(TABLE["a"][ODD][10:])


def test_odds_and_adbench_files_need_only_their_path():
    savemat("set.mat", {"X": TABLE.to_numpy(), "y": 1.0 * ODD[:, None]})
    np.savez("set.npz", X=TABLE.to_numpy(), y=1 * ODD)
    first, second = (once("knn", dataset=path) for path in ("set.mat", Path("set.npz")))
    assert first.metrics == second.metrics and first.test.shape == (100, 3) and first.metrics["auroc"] > 0.8


def test_another_protocol_is_not_compared():
    main(["init", "."])
    text = Path("params.yaml").read_text()
    Path("params.yaml").write_text(text.replace("{mechanisms: 1}", "{mechanisms: 1, max_rows: 90}"))
    rows = rows_of("median", "missingness", seeds=1)
    rows.to_csv("rows.csv", index=False)
    for mine in (rows, pd.read_csv("rows.csv")):
        for call in (compare, to_latex):
            with pytest.raises(InputError, match=r"protocol.*90.*6000"):
                call(mine, suite="demo")


def test_seeds_of_another_salt_are_compared_with_a_warning():
    main(["init", "."])
    text = Path("params.yaml").read_text()
    Path("params.yaml").write_text(text.replace("{mechanisms: 1}", "{mechanisms: 1, salt: 5}"))
    with pytest.warns(FlaggedResultWarning, match="other splits.*protocol.salt to null"):
        table = compare(rows_of("median", "missingness", seeds=2))
    assert table.set_index("method").loc["median", "lead"] != 0


# Looking inside, tuning and writing up


def test_a_run_of_ours_has_the_published_metrics_and_what_gives_them():
    run = once("vae-tuned", seed=1)
    published = load_results("demo", "anomaly").query("method == 'vae-tuned' and seed == 1")
    assert run.metrics["auroc"] == pytest.approx(published.set_index("metric")["value"]["auroc"], abs=0.01)
    assert run.metrics["auroc"] == roc_auc_score(run.truth, -run.answers)
    assert type(run.model) is VAE and run.settings["scaling"] == run.model.scaling
    np.testing.assert_allclose(run.model.score_samples(run.test), run.answers, rtol=1e-5)


def test_a_third_partys_rows_and_imputations_are_in_the_units_that_it_saw():
    run, hidden = (run := once(KNNImputer, "imputation")), np.isnan(run.test)
    np.testing.assert_allclose(run.train.std(0), 1, atol=0.01)
    np.testing.assert_allclose(run.model.transform(run.test), run.answers, atol=1e-5)
    assert np.abs(run.answers - run.truth)[hidden].mean() == pytest.approx(run.metrics["mae"], rel=0.01)


class Diverges(Cheat):
    def fit(self, X):
        raise DivergenceError("it blew up")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: once("truth", "toys"), "one dataset; choose among swiss-roll"),
        (lambda: once("knn", seed=-1), "seed must be"),
        (lambda: once("knn", dataset="nowhere.mat"), "no file at"),
        (lambda: once("knn", tune={"neighbours": 3}), "list of candidates"),
        (lambda: once("knn", tune={"neighbors": [3]}), "did you mean neighbours"),
        (lambda: once("knn", "adbench", tune={"neighbours": [3]}), "no validation rows"),
        (lambda: once("knn", tune={"neighbours": [3]}, settings={"neighbours": 2}), "both set and tuned"),
        (lambda: once(Diverges), "seed 0 of Diverges failed.*blew up"),
        (lambda: to_latex(rows_of("knn"), ["vea"]), "did you mean vae"),
        (lambda: to_latex([rows_of("knn")] * 2), "each method once"),
        (lambda: to_latex(rows_of("knn"), label="a}b"), "a label takes"),
    ],
)
def test_what_cannot_be_done_is_named(call, message):
    with pytest.raises((InputError, DivergenceError), match=message):
        call()


class Offset:
    """Fills by the mean plus an offset, and remembers nothing else but its rows."""

    def __init__(self, offset=0):
        self.offset = offset

    def fit(self, X):
        self.rows_ = X

    def impute(self, X):
        # A validation row that it had learned would be filled exactly.
        assert not np.isclose(np.nansum(np.abs(X[:, None] - self.rows_), axis=2), 0).any()
        return np.nan_to_num(X, nan=self.offset)


def test_table_one_tunes_on_rows_that_the_fit_did_not_see():
    rows = rows_of(Offset(), "imputation", tune={"offset": [-3, 0, 3]})
    assert rows.attrs["chosen"] == {"diabetes": [{"offset": 0}] * 3}
    assert set(rows["method"]) == {"Offset-tuned"}
    assert rows["value"].tolist() == rows_of(Offset(0), "imputation")["value"].tolist()


def test_tuning_from_python_is_the_pipelines():
    mine = rows_of("dagmm", seeds=1, tune={"scaling": ["minmax", "standard"]})
    assert mine["value"].tolist() == rows_of("dagmm-tuned", seeds=1)["value"].tolist()


def test_a_papers_table_has_the_chosen_rows_their_means_and_the_best_in_bold():
    mine = rows_of(IsolationForest(n_estimators=9), name="100% my_forest & co")
    text = to_latex(mine, ["knn", "untrained"], "auroc")
    results = dict(re.findall(r"(?m)^(.*) & (\$.*\$) \\\\$", text))
    both = pd.concat([load_results("demo", "anomaly").query("method in ['knn', 'untrained']"), mine])
    means = both.query("metric == 'auroc'").groupby("method", sort=False)["value"].mean()
    assert list(results) == ["kNN", "CDE (untrained)", r"100\% my\_forest \& co"]
    for result, mean in zip(results.values(), means, strict=True):
        assert f"{mean:.3f}" in result and ("mathbf" in result) == (mean == means.max())
    assert r"\label{tab:anomaly-auroc}" in text and "Breast cancer" in text
    if shutil.which("pdflatex"):
        preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        Path("paper.tex").write_text(preamble + text + r"\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], check=True, capture_output=True)
