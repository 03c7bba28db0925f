"""The protocols, seen by a method that records what it is given."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import linalg
from scipy.spatial.distance import cdist
from sklearn.metrics import precision_recall_fscore_support

from baselines.median import Median
from cde.errors import DivergenceError
from cde.limits import row_by_row
from cdebench.datasets.matrix import Matrix
from cdebench.running.run import finish_seed, run_seed
from cdebench.tasks import (
    adbench,
    adbench_imputation,
    anomaly,
    imputation,
    missingness,
    sampling,
    synthesis,
    toys,
)
from cdebench.tasks.trial import Trial

# Column 0 names the row, column 1 is constant, and rows from 900 on are anomalies.
X = np.c_[np.arange(1000.0), np.ones(1000), np.random.default_rng(0).normal(size=(1000, 2)) * [1, 50]]
LABELLED = Matrix(X, X[:, 0] >= 900).sorted()


class Spy:
    def __init__(self, score=lambda rows: -rows[:, 0]):
        self.score = score

    def fit(self, rows):
        self.trained = rows

    def score_samples(self, rows):
        self.asked = rows
        return self.score(rows)

    def impute(self, rows):
        self.asked = rows
        return np.nan_to_num(rows)


def named(rows):
    """The rows' numbers, even where column 0 is hidden."""
    by_value = dict(zip(X[:, 2], X[:, 0], strict=True))
    return [int(by_value[row[2]] if np.isnan(row[0]) else row[0]) for row in rows]


def impute(seed=0, matrix=LABELLED, fold=None):
    outcome = imputation.run(Trial(matrix, spy := Spy(), seed, {"max_test_rows": None}, fold))
    return spy, outcome.metrics


def test_imputation_hides_one_varying_cell_of_each_unseen_row():
    spy, metrics = impute()
    hidden = np.isnan(spy.asked)
    assert (len(spy.trained), len(spy.asked)) == (800, 200)
    assert sorted(named(spy.trained) + named(spy.asked)) == list(range(1000))
    assert (hidden.sum(1) == 1).all()
    assert list(hidden.any(0)) == [True, False, True, True]
    errors = np.abs(X[named(spy.asked)][hidden])
    assert metrics["mae_raw"] == pytest.approx(errors.mean())
    assert metrics["mae"] == pytest.approx(np.mean(errors / spy.trained.std(0)[hidden.argmax(1)]))


def test_a_seed_fixes_the_split_whatever_the_files_order():
    order = np.random.default_rng(0).permutation(1000)
    shuffled = Matrix(X[order], LABELLED.y[order]).sorted()
    assert shuffled.digest() == LABELLED.digest()
    np.testing.assert_array_equal(impute()[0].asked, impute(matrix=shuffled)[0].asked)
    assert named(impute(1)[0].asked) != named(impute()[0].asked)


def test_a_searchs_folds_share_out_the_training_rows_and_no_others():
    training, folds = sorted(named(impute()[0].trained)), [impute(fold=(n, 5))[0] for n in range(5)]
    assert sorted(row for spy in folds for row in named(spy.asked)) == training
    assert all(sorted(named(spy.trained) + named(spy.asked)) == training for spy in folds)


def test_the_datas_own_missing_values_get_the_training_median_and_are_never_asked():
    masked = np.where((np.arange(4) == 3) & (X[:, :1] % 2 == 0), np.nan, X)
    spy, metrics = impute(matrix=Matrix(masked))
    median = np.nanmedian(masked[named(spy.trained), 3])
    for rows in (spy.trained, spy.asked):
        assert (rows[np.array(named(rows)) % 2 == 0, 3] == median).all()
    assert np.isfinite(metrics["mae"])


def test_missing_values_do_not_shrink_the_unit_of_the_error():
    generator = np.random.default_rng(0)
    holed = np.where(generator.random((8000, 6)) < 0.6, np.nan, generator.normal(0, 7, (8000, 6)))
    metrics = imputation.run(Trial(Matrix(holed), Median(), 0, {"max_test_rows": None})).metrics
    assert metrics["mae"] == pytest.approx(np.sqrt(2 / np.pi), abs=0.04)


@pytest.mark.parametrize("task", [imputation, adbench_imputation])
def test_a_category_counts_as_one_column(task):
    generator = np.random.default_rng(0)
    table = Matrix(np.c_[generator.normal(size=10_000), generator.integers(20, size=10_000)], categories=(1,))
    outcome = task.run(Trial(table.untyped(), Median(), 0, {"max_rows": None, "max_test_rows": None}))
    hidden = np.isnan(outcome.seen().test)
    assert hidden[:, 0].mean() == pytest.approx(hidden[:, 1:].all(1).mean(), rel=0.15)
    # The median of each 0/1 column is 0, so it is off by 1 in one column of the 20.
    of_category = 0.05 / np.sqrt(0.05 * 0.95)
    assert outcome.metrics["mae"] == pytest.approx((np.sqrt(2 / np.pi) + of_category) / 2, abs=0.04)


class Memory(Spy):
    """Notes how many of the rows that it is asked about it has seen, going by their observed cells."""

    def __init__(self):
        self.recalled = []

    def note(self, rows):
        self.recalled.append(np.isin(rows[:, 2:], self.trained[:, 2:]).any(1).sum())

    def score_samples(self, rows):
        self.note(rows)
        return -rows[:, 0]

    def impute(self, rows):
        self.note(rows)
        return np.nan_to_num(rows)

    def sample(self, n):
        return self.trained[np.arange(n) % len(self.trained)] + 0.5


THRICE = Matrix(X[::5].repeat(3, axis=0), LABELLED.y[::5].repeat(3), grouped=True)
SIZES = {"max_rows": None, "max_test_rows": None, "mechanisms": 1, "train_points": 200, "samples": 100}


@pytest.mark.parametrize(
    ("step", "fold"),
    [
        *((step, None) for step in (imputation.run, imputation.validate, anomaly.run, anomaly.validate)),
        (imputation.run, (1, 3)),
        (adbench.run, None),
    ],
)
def test_copies_stay_on_one_side_in_a_users_table_and_not_in_the_papers(step, fold):
    for grouped in (True, False):
        step(Trial(replace(THRICE, grouped=grouped), memory := Memory(), 0, SIZES, fold))
        assert (memory.recalled == [0]) == grouped


@pytest.mark.parametrize("task", [synthesis, toys])
def test_samples_are_judged_by_rows_with_no_copy_in_training(task):
    seen = task.run(Trial(THRICE, Memory(), 0, SIZES)).seen()
    assert not np.isin(seen.test[:, 0], seen.train[:, 0]).any()


@pytest.mark.parametrize("task", [adbench_imputation, missingness])
def test_a_cell_is_hidden_in_all_copies_of_its_row(task):
    seen = task.run(Trial(THRICE, Spy(), 0, SIZES)).seen()
    assert len(np.unique(np.c_[seen.truth[:, 0], np.isnan(seen.test)], axis=0)) == 200


def test_a_common_row_is_held_out_no_more_often_than_a_rare_one(tmp_path):
    Matrix(X[:200].repeat([10] + [1] * 199, axis=0), grouped=True).save(tmp_path / "own.npz")
    matrix, generator = Matrix.load(tmp_path / "own.npz"), np.random.default_rng(0)
    parts = [rows[matrix.first_part(rows, 42)] for rows in map(generator.permutation, [209] * 200)]
    assert np.mean([0 in part for part in parts]) == pytest.approx(0.2, abs=0.07)
    assert all(abs(len(part) - 42) <= 5 and np.sum(part < 10) in (0, 10) for part in parts)


def test_a_datasets_own_split_is_kept():
    assert sorted(named(impute(matrix=Matrix(X, test=X[:, 0] < 50))[0].asked)) == list(range(50))


def test_anomaly_trains_on_the_normal_rows_of_one_half():
    metrics = anomaly.run(Trial(LABELLED, spy := Spy(), 0, {})).metrics
    trained, asked = set(named(spy.trained)), np.array(named(spy.asked))
    assert len(asked) == 500
    assert trained == set(range(900)) - set(asked)
    truth = precision_recall_fscore_support(asked >= 900, asked >= np.sort(asked)[-50], average="binary")
    assert [metrics[name] for name in ("precision", "recall", "f1")] == pytest.approx(truth[:3])
    assert metrics["auroc"] == pytest.approx(1)


def test_ties_are_broken_at_random():
    odd, generator = np.arange(10_000) < 2000, np.random.default_rng(0)
    assert anomaly.flagging_metrics(np.zeros(10_000), odd, 0.2, generator)["f1"] == pytest.approx(
        0.2, abs=0.03
    )


def test_copies_are_scored_once_and_counted_each():
    matrix = Matrix(X[::50].repeat(20, axis=0), LABELLED.y[::50].repeat(20))
    marked = type("Marked", (Spy,), {"score_samples": row_by_row(lambda *given: Spy.score_samples(*given))})
    # Any other method's score of a row may depend on the rows beside it.
    for spy, asked in ((marked(), 20), (Spy(), 200)):
        assert anomaly.run(Trial(matrix, spy, 0, {})).metrics["auroc"] == pytest.approx(1)
        assert len(spy.asked) == asked


def test_drawn_anomalies_differ_by_seed():
    matrix = Matrix(X, LABELLED.y, anomalies_drawn=30)
    drawn = [anomaly.shuffled_rows(Trial(matrix, None, 0, {}), np.random.default_rng(n)) for n in range(2)]
    assert [len(set(rows)) for rows in drawn] == [930, 930]
    assert set(drawn[0]) != set(drawn[1])


def test_adbench_trains_on_half_the_normal_rows():
    adbench.run(Trial(LABELLED, spy := Spy(), 0, {"max_rows": 400}))
    trained, asked = set(named(spy.trained)), set(named(spy.asked))
    assert len(trained | asked) == len(trained) + len(asked) == 400
    assert max(trained) < 900
    assert len(trained) == sum(row < 900 for row in trained | asked) // 2


def test_missing_values_are_hidden_in_training_too():
    adbench_imputation.run(Trial(LABELLED, spy := Spy(), 0, {"max_rows": None, "max_test_rows": None}))
    np.testing.assert_array_equal(spy.trained, spy.asked)
    assert np.isnan(spy.asked).mean() == pytest.approx(0.1, abs=0.02)


def test_scores_that_are_not_finite_are_a_divergence():
    with pytest.raises(DivergenceError):
        anomaly.run(Trial(LABELLED, Spy(lambda rows: np.full(len(rows), np.nan)), 0, {}))


def test_a_real_divergence_is_recorded():
    run_config = {"class": "cde.model.CDE", "third_party": False, "device": "cpu", "folds": 0, "protocol": {}}
    settings = {"learning_rate": 1e30, "residual": False, "max_steps": 50}
    record, _ = run_seed(run_config | {"task_module": "cdebench.tasks.anomaly"}, settings, LABELLED, 0, {})
    assert record["status"] == "failed"
    assert "loss" in record["reason"]


def test_a_salt_gives_each_seed_another_split_and_start():
    def seen(seed, **protocol):
        run_config = {"class": "baselines.iforest.IForest", "third_party": False, "device": "cpu", "folds": 0}
        run_config |= {"task_module": "cdebench.tasks.anomaly", "protocol": protocol}
        _, outcome, model = finish_seed(run_config, {}, LABELLED, seed, {})
        return tuple(outcome.seen().train[:, 0]), model.random_state

    runs = [seen(seed, **protocol) for seed in (0, 1) for protocol in ({}, {"salt": 1}, {"salt": 2})]
    assert [len(set(part)) for part in zip(*runs, strict=True)] == [6, 6]
    assert (seen(1, salt=2), seen(1, salt=None), runs[3][1]) == (runs[5], runs[3], 1)


def test_frechet_equals_the_formula_with_a_matrix_root():
    generator = np.random.default_rng(0)
    one, other = (generator.normal(size=(200, 4)) @ generator.normal(size=(4, 4)) + shift for shift in (0, 1))
    a, b = np.cov(one.T), np.cov(other.T)
    expected = np.sum((one.mean(0) - other.mean(0)) ** 2) + np.trace(a + b - 2 * linalg.sqrtm(a @ b).real)
    assert sampling.frechet(one, other) == pytest.approx(expected)


def test_energy_distance_of_two_uniforms():
    one, other = np.random.default_rng(0).random((2, 2000, 1))
    assert toys.energy_distance(one, other) == pytest.approx(0, abs=0.002)
    # E|X − Y| is 2 for the shifted pair, and E|X − X'| is 1/3.
    assert toys.energy_distance(one, other + 2) == pytest.approx(4 - 2 / 3, abs=0.05)


@pytest.mark.parametrize("mechanism", missingness.MECHANISMS)
def test_each_mechanism_hides_its_share_for_its_reason(mechanism):
    table = np.random.default_rng(0).normal(size=(5000, 5))
    hidden = missingness.hide(mechanism, table, np.random.default_rng(1))
    assert hidden.mean() == pytest.approx(0.3, abs=0.01)
    masked = hidden.any(0)
    pull = np.abs(np.corrcoef(hidden[:, masked].T, table.T)[: masked.sum(), masked.sum() :]) > 0.1
    expected = {"mcar": np.zeros((5, 5)), "mar": np.tile(~masked, (4, 1)), "mnar": np.eye(5)}
    np.testing.assert_array_equal(pull, expected[mechanism])


def test_missingness_counts_numbers_and_categories_apart():
    matrix = Matrix(np.c_[X[:, 2], X[:, 0] % 4 == 0], categories=(1,))
    metrics = missingness.run(Trial(matrix, Median(), 0, {"max_rows": None, "mechanisms": 1})).metrics
    assert metrics == pytest.approx({"mae_mcar": np.sqrt(2 / np.pi), "wrong_mcar": 0.25}, abs=0.07)


class Sampler:
    def __init__(self, draw):
        self.draw = draw

    def fit(self, rows):
        self.rows = rows
        return self

    def sample(self, n):
        return self.draw(self.rows)


def test_synthesis_tells_true_draws_from_copies_and_from_shuffled_columns():
    generator = np.random.default_rng(0)

    def truth(_):
        return generator.multivariate_normal([0, 0], [[1, 0.95], [0.95, 1]], 900)

    true, copied, shuffled = (
        synthesis.run(Trial(Matrix(truth(None)), Sampler(draw), 0, {"max_rows": None})).metrics
        for draw in (truth, np.copy, lambda rows: generator.permuted(rows, axis=0))
    )
    assert true == pytest.approx(
        {"detection": 0.5, "marginals": 0.05, "usefulness": 1, "distance": 1}, abs=0.15
    )
    assert copied["distance"] < 1e-4
    assert shuffled["detection"] > 0.75
    assert shuffled["usefulness"] > 2
    assert shuffled["marginals"] < 0.1


def test_rows_that_overflow_are_drawn_again():
    generator = np.random.default_rng(0)
    wild = SimpleNamespace(sample=lambda n: np.where(generator.random((n, 2)) < 0.1, np.inf, 1.0))
    assert (synthesis.whole_rows(wild, 100) == 1).all()


def test_precision_and_recall_equal_brute_force_and_tell_a_lost_mode_from_a_false_one():
    generator = np.random.default_rng(0)
    real = generator.normal(size=(400, 2)) + 20 * (np.arange(400) % 2)[:, None]
    half = generator.normal(size=(400, 2))
    reach = np.sort(cdist(half, half))[:, 3]
    assert sampling.covered(real, half) == pytest.approx((cdist(real, half) <= reach).any(1).mean())
    assert (sampling.covered(half, real), sampling.covered(real, half)) == pytest.approx((1, 0.5), abs=0.06)
