"""The `cde` command, run in the test's own process."""

import numpy as np
import pandas as pd

from cde.columns.layout import Layout
from cde.command.cli import main
from cde.command.inputs import as_chosen


def cde(command, source, out, *options, steps=5):
    """`steps=None` is for a run with --model."""
    arguments = [command, source, "-o", out, "-q", *(["--steps", steps] if steps else []), *options]
    main([str(one) for one in arguments if one is not None])
    return out


def texts(path, **reading):
    return pd.read_csv(path, dtype=str, keep_default_na=False, **reading)


class Untrained:
    """Stands in for the command's model where only files matter. It answers with known cells."""

    def __init__(self, _, frame):
        self.layout, matrix = Layout.learned(as_chosen(frame))
        self.known = pd.DataFrame(matrix).ffill().bfill().to_numpy()

    def impute(self, frame, as_frame):
        return self.layout.filled(frame, np.resize(self.known, (len(frame), self.known.shape[1])))

    def impute_interval(self, frame, _, as_frame):
        return [self.impute(frame, as_frame)] * 2

    def sample(self, n, _, as_frame):
        return self.layout.frame(np.resize(self.known, (n, self.known.shape[1])))


def without_training(monkeypatch):
    monkeypatch.setattr("cde.command.actions.train", Untrained)
    monkeypatch.setattr(
        "cde.command.scoring._held_out", lambda _, rows: (np.arange(len(rows)) / 7, [""] * len(rows))
    )
