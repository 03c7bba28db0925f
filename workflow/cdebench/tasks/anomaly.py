"""Table II: train on the normal rows of one half, and flag the least typical rows of the other."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cde.errors import InputError
from cde.limits import is_row_by_row
from cdebench.tasks.look import Look
from cdebench.tasks.sanity_checks import about_scores
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, impute_medians, scores_of

# For tuning, one in so many of the training half's normal rows is kept out of the fit.
VALIDATION_PART = 5


def labels(trial: Trial) -> np.ndarray:
    """Which rows are anomalies. A dataset without both kinds is refused."""
    if trial.matrix.y is None or set(np.unique(trial.matrix.y)) != {0, 1}:
        raise InputError("finding anomalies needs rows of both kinds; give the table a `label` and `anomaly`")
    return trial.matrix.y == 1


def shuffled_rows(trial: Trial, generator: np.random.Generator) -> np.ndarray:
    """The normal rows and the anomalies that the protocol draws, in random order."""
    odd = labels(trial)
    kept = generator.permutation(np.flatnonzero(odd))[: trial.matrix.anomalies_drawn]
    return generator.permutation(np.concatenate([np.flatnonzero(~odd), kept]))


class Question(NamedTuple):
    """Some rows to score, kept as the distinct ones."""

    distinct: np.ndarray
    copies: np.ndarray
    odd: np.ndarray

    def scores(self, model: Any) -> np.ndarray:
        """The model's score of each row. Only one that scores row by row is asked about copies once."""
        if is_row_by_row(model.score_samples):
            return scores_of(model, self.distinct)[self.copies]
        return scores_of(model, self.distinct[self.copies])

    def outcome(self, trial: Trial, train: np.ndarray) -> tuple[Outcome, np.ndarray]:
        """The ranking measures of a model of the `train` rows, and its scores."""
        scores = self.scores(trial.fitted(train))
        metrics = ranking_metrics(scores, self.odd) | code_metrics(trial, scores, self.odd)
        warnings = [*trial.matrix.label_warnings, *about_scores(metrics["auroc"])]
        return Outcome(
            metrics, {}, warnings, lambda: Seen(train, self.distinct[self.copies], self.odd, scores)
        ), scores


def questions(trial: Trial, train: np.ndarray, *parts: np.ndarray) -> tuple[np.ndarray, list[Question]]:
    """The `train` rows, and a question for each of the other `parts`."""
    known, odd, asked = trial.matrix.X[train], labels(trial), []
    if len(known) < 2:
        raise InputError(f"a seed has {len(known)} normal row(s) to learn from, which is too few")
    for part in parts:
        if len(np.unique(odd[part])) < 2:
            raise InputError(
                "the rows that a seed is to score are all of one kind: too few anomalies to split"
            )
        _, first, copies = np.unique(trial.matrix.row_ids[part], return_index=True, return_inverse=True)
        whole, distinct = impute_medians(known, trial.matrix.X[part[first]])
        asked.append(Question(distinct, copies, odd[part]))
    return whole, asked


def code_metrics(trial: Trial, scores: np.ndarray, odd: np.ndarray) -> dict[str, float]:
    """Where the score is the code's log-density, its mean over the normal test rows."""
    return (
        {"code_log_likelihood": scores[~odd].mean()} if hasattr(trial.method, "code_log_likelihood") else {}
    )


def ranking_metrics(scores: np.ndarray, odd: np.ndarray) -> dict[str, float]:
    """How well low `scores` find the `odd` rows: AUROC and average precision."""
    from sklearn.metrics import average_precision_score, roc_auc_score

    return {"auroc": roc_auc_score(odd, -scores), "ap": average_precision_score(odd, -scores)}


def flagging_metrics(
    scores: np.ndarray, odd: np.ndarray, share: float, generator: np.random.Generator
) -> dict[str, float]:
    """Precision, recall and F1 when the lowest `share` of `scores` is flagged. Ties fall at random."""
    flagged = max(1, round(share * len(scores)))
    hits = odd[np.lexsort([generator.random(len(scores)), scores])[:flagged]].sum()
    return {"precision": hits / flagged, "recall": hits / odd.sum(), "f1": 2 * hits / (flagged + odd.sum())}


def split(trial: Trial, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows to fit, the other rows of their half, and the test half."""
    matrix, rows = trial.matrix, shuffled_rows(trial, generator)
    is_test = ~matrix.first_part(rows, len(rows) // 2) if matrix.test is None else matrix.test[rows]
    half, test = rows[~is_test], rows[is_test]
    odd = labels(trial)[half]
    kept_out = matrix.first_part(normal := half[~odd], len(normal) // VALIDATION_PART * trial.tuned)
    return normal[~kept_out], np.concatenate([normal[kept_out], half[odd]]), test


def _rows(trial: Trial) -> tuple[np.ndarray, list[Question], float, np.random.Generator]:
    """The training rows, the test and the validation question, the anomalies' share, and the generator."""
    train, others, test = split(trial, generator := trial.generator())
    share = labels(trial)[np.concatenate([train, others, test]) if trial.matrix.test is None else test].mean()
    return *questions(trial, train, test, *[others] * trial.tuned), share, generator


def validate(trial: Trial) -> float:
    """The average precision on the training half's anomalies and its normal rows that were kept out."""
    from sklearn.metrics import average_precision_score

    known, (_, asked), _, _ = replace(trial, tuned=True).once(_rows)
    return average_precision_score(asked.odd, -asked.scores(trial.fitted(known)))


def run(trial: Trial) -> Outcome:
    """The flagging and ranking measures of one `trial`."""
    known, (asked, *_), share, generator = trial.once(_rows)
    outcome, scores = asked.outcome(trial, known)
    flagging = flagging_metrics(scores, asked.odd, share, copy.deepcopy(generator))
    return replace(outcome, metrics=flagging | outcome.metrics)


TASK = Task(
    name="anomaly",
    run=run,
    needs="score_samples",
    metrics=("precision", "recall", "f1", "auroc", "ap"),
    validate=validate,
    tunes_training=True,
    ceiling="f1",
    look=Look(
        place=20,
        heading="Table II: anomalies",
        title="Table II. Anomaly detection (higher is better)",
        headline="f1",
        columns=("precision", "recall", "f1", "auroc", "ap"),
        higher_is_better=("precision", "recall", "f1", "f1_ceiling", "auroc", "ap"),
        summary=("Table II: mean F1", "mean"),
        paper="paper-table2.csv",
    ),
)
