"""The `cde` command, run in the test's own process."""

import pandas as pd

from cde.command.cli import main


def cde(command, source, out, *options, steps=5):
    """`steps=None` is for a run with --model."""
    arguments = [command, source, "-o", out, "-q", *(["--steps", steps] if steps else []), *options]
    main([str(one) for one in arguments if one is not None])
    return out


def texts(path, **reading):
    return pd.read_csv(path, dtype=str, keep_default_na=False, **reading)
