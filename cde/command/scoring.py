"""The scores of a table's rows, and the columns that explain them."""

import math
from argparse import Namespace
from collections.abc import Callable

import numpy as np
import pandas as pd

from cde.columns.layout import Layout
from cde.command.budget import MOST_STEPS
from cde.command.console import importing, stage
from cde.command.inputs import Inputs, as_chosen, check_rows, common_settings

# Explaining a row takes one score for each column, so large tables get it for their lowest-scoring rows only.
MOST_EXPLAINING_SCORES, MOST_WORK = 200_000, 40_000_000
MOST_TRIED_SINGLY, CELLS_AT_ONCE = 200, 4_000_000
NOTABLE_GAIN, MOST_NAMED = 3.0, 3


def scores_and_reasons(options: Namespace, given: Inputs) -> tuple[np.ndarray, list[str]]:
    """Each row's score and unusual columns: by the saved model, or else out of fold."""
    if given.model is None:
        return _held_out(options, given.frame)
    with stage("Scoring", options.quiet):
        scores = given.model.score_samples(given.frame)
        return scores, unusual_columns(given.model.score_samples, given.frame, scores)


def _held_out(options: Namespace, frame: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    check_rows(options, frame)
    layout, matrix = Layout.learned(as_chosen(frame))
    coded = [at for at, counts in enumerate(layout.level_counts) if counts]
    with stage("Learning", options.quiet):
        with importing():
            from cde.model.held_out import HeldOutScorer

        scorer = HeldOutScorer(
            max_steps=options.steps or MOST_STEPS, categories=coded, **common_settings(options)
        )
        scores = scorer.fit(matrix).training_scores_

    def rescore(rows: pd.DataFrame) -> np.ndarray:
        return scorer.score_as(layout.matrix(rows), frame.index.get_indexer(rows.index))

    with stage("Scoring", options.quiet):
        return scores, unusual_columns(rescore, frame, scores)


def unusual_columns(
    score: Callable[[pd.DataFrame], np.ndarray], frame: pd.DataFrame, scores: np.ndarray
) -> list[str]:
    """For each row, the columns whose replacement by the model's own estimate raises its score most."""
    width = frame.shape[1]
    rows = scores.argsort(kind="stable")[: max(10, min(MOST_EXPLAINING_SCORES, MOST_WORK // width) // width)]
    # Every typical row has some cell that could be more typical; only rows below the median are explained.
    rows = rows[(scores[rows] < np.median(scores)) | (len(frame) < 10)]

    def gains_of(groups: np.ndarray, tried: np.ndarray) -> np.ndarray:
        """Each column is in one of the `groups`. For each row, the gain from hiding each that is `tried`."""
        asked, hidden = np.repeat(rows, tried.shape[1]), tried.reshape(-1, 1)
        parts = np.array_split(np.arange(len(asked)), 1 + len(asked) * width // CELLS_AT_ONCE)
        found = [score(frame.iloc[asked[one]].mask(groups == hidden[one])) for one in parts if len(one)]
        return (np.concatenate([[], *found]) - scores[asked]).reshape(tried.shape)

    columns = np.arange(width)
    tried = np.tile(columns, (len(rows), 1))
    if width > MOST_TRIED_SINGLY:
        # Blocks of columns are tried first, and then the columns of each row's best blocks.
        blocks = columns // math.isqrt(width)
        by_block = gains_of(blocks, tried[:, : blocks[-1] + 1])
        tried = np.argsort(-by_block[:, blocks], kind="stable")[:, : MOST_NAMED * math.isqrt(width)]
    gains, names = np.zeros((len(rows), width)), [""] * len(frame)
    np.put_along_axis(gains, tried, gains_of(columns, tried), axis=1)
    for row, gain in zip(rows, gains, strict=True):
        notable = [
            at for at in np.argsort(-gain)[:MOST_NAMED] if gain[at] >= max(NOTABLE_GAIN, gain.max() / 2)
        ]
        names[row] = " | ".join(frame.columns[at] for at in notable)
    return names
