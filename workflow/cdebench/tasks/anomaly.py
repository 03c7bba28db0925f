"""Table II: train on the normal rows of one half, and flag the least typical rows of the other."""

import numpy as np

from cde.errors import InputError
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial, fill_holes, scores_of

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


def fit_and_score(trial: Trial, train: np.ndarray, test: np.ndarray) -> np.ndarray:
    """Fit the method to the `train` rows, and score the `test` rows."""
    if len(np.unique(labels(trial)[test])) < 2:
        raise InputError(
            f"the rows to score in seed {trial.seed} are all of one kind: too few anomalies to split"
        )
    # Copies of a row are scored once.
    _, first, copies = np.unique(trial.matrix.row_ids[test], return_index=True, return_inverse=True)
    known, asked = fill_holes(trial.matrix.X[train], trial.matrix.X[test[first]])
    trial.method.fit(known)
    return scores_of(trial.method, asked)[copies]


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
    rows = shuffled_rows(trial, generator)
    half, test = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    odd = labels(trial)[half]
    kept_out, train = np.split(half[~odd], [np.sum(~odd) // VALIDATION_PART if trial.tuned else 0])
    return train, np.concatenate([kept_out, half[odd]]), test


def validate(trial: Trial) -> float:
    """The average precision on the training half's anomalies and its normal rows that were kept out."""
    train, validation, _ = split(trial, trial.generator())
    return ranking_metrics(fit_and_score(trial, train, validation), labels(trial)[validation])["ap"]


def run(trial: Trial) -> Outcome:
    """The flagging and ranking measures of one `trial`."""
    generator, odd = trial.generator(), labels(trial)
    train, others, test = split(trial, generator)
    scores = fit_and_score(trial, train, test)
    share = odd[np.concatenate([train, others, test])].mean()
    flagging = flagging_metrics(scores, odd[test], share, generator)
    return Outcome(flagging | ranking_metrics(scores, odd[test]) | code_metrics(trial, scores, odd[test]))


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
