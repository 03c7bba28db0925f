"""Table II: train on the normal rows of one half, and flag the least typical rows of the other."""

import numpy as np
from sklearn.metrics import average_precision_score, roc_auc_score

from cde.errors import InputError
from cdebench.tasks.trial import Outcome, Trial, fill_holes, finite

METRICS = ("precision", "recall", "f1", "auroc", "ap")
NEEDS = "score_samples"


def labels(trial: Trial) -> np.ndarray:
    if trial.matrix.y is None or set(np.unique(trial.matrix.y)) != {0, 1}:
        raise InputError("finding anomalies needs rows of both kinds; give the table a `label` and `anomaly`")
    return trial.matrix.y == 1


def shuffled_rows(trial: Trial, generator: np.random.Generator) -> np.ndarray:
    odd = labels(trial)
    kept = generator.permutation(np.flatnonzero(odd))[: trial.matrix.anomalies_drawn]
    return generator.permutation(np.concatenate([np.flatnonzero(~odd), kept]))


def fit_and_score(trial: Trial, train: np.ndarray, test: np.ndarray) -> np.ndarray:
    if len(np.unique(labels(trial)[test])) < 2:
        raise InputError(
            f"the test rows of seed {trial.seed} are all of one kind: too few anomalies to split"
        )
    # Copies of a row are scored once.
    _, first, copies = np.unique(trial.matrix.row_ids[test], return_index=True, return_inverse=True)
    known, asked = fill_holes(trial.matrix.X[train], trial.matrix.X[test[first]])
    trial.method.fit(known)
    return finite(trial.method.score_samples(asked), "scores")[copies]


def code_metrics(trial: Trial, scores: np.ndarray, odd: np.ndarray) -> dict[str, float]:
    """Where the score is the code's log-density, its mean over the normal test rows."""
    return (
        {"code_log_likelihood": scores[~odd].mean()} if hasattr(trial.method, "code_log_likelihood") else {}
    )


def ranking_metrics(scores: np.ndarray, odd: np.ndarray) -> dict[str, float]:
    return {"auroc": roc_auc_score(odd, -scores), "ap": average_precision_score(odd, -scores)}


def flagging_metrics(
    scores: np.ndarray, odd: np.ndarray, share: float, generator: np.random.Generator
) -> dict[str, float]:
    flagged = max(1, round(share * len(scores)))
    hits = odd[np.lexsort([generator.random(len(scores)), scores])[:flagged]].sum()
    return {"precision": hits / flagged, "recall": hits / odd.sum(), "f1": 2 * hits / (flagged + odd.sum())}


def run(trial: Trial) -> Outcome:
    generator, odd = trial.generator(), labels(trial)
    rows = shuffled_rows(trial, generator)
    half, test = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    scores = fit_and_score(trial, half[~odd[half]], test)
    flagging = flagging_metrics(scores, odd[test], odd[rows].mean(), generator)
    return Outcome(flagging | ranking_metrics(scores, odd[test]) | code_metrics(trial, scores, odd[test]))
