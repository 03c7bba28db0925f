"""The scores of a table's rows, and the columns that explain them."""

from argparse import Namespace

import numpy as np
import pandas as pd

from cde.columns.layout import Layout
from cde.command.budget import MOST_STEPS
from cde.command.console import importing, stage
from cde.command.inputs import Inputs, check_rows, common_settings
from cde.tables.review import unusual_columns


def scores_and_reasons(options: Namespace, given: Inputs) -> tuple[np.ndarray, list[str]]:
    """Each row's score and unusual columns: by the saved model, or else out of fold."""
    if given.model is None:
        return _held_out(options, given.frame)
    with stage("Scoring", options.quiet):
        scores = given.model.score_samples(given.frame)
        return scores, unusual_columns(given.model.score_samples, given.frame, scores)


def _held_out(options: Namespace, frame: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    check_rows(options, frame)
    layout = Layout.infer(frame)
    coded = [at for at, counts in enumerate(layout.level_counts) if counts]
    with stage("Learning", options.quiet):
        with importing():
            from cde.model.held_out import HeldOutScorer

        scorer = HeldOutScorer(
            max_steps=options.steps or MOST_STEPS, categories=coded, **common_settings(options)
        )
        scores = scorer.fit(layout.matrix(frame)).training_scores_

    def rescore(rows: pd.DataFrame) -> np.ndarray:
        return scorer.score_as(layout.matrix(rows), frame.index.get_indexer(rows.index))

    with stage("Scoring", options.quiet):
        return scores, unusual_columns(rescore, frame, scores)
