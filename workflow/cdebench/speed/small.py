"""The `cde` command on a small table, start-up included."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.datasets.prepare import obtain
from cdebench.speed.timing import Row, python_seconds

ROWS, COLUMNS, MISSING_SHARE, ROUNDS = 700, 9, 0.1, 3
FOREST = """
import sys
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.experimental import enable_iterative_imputer
from sklearn.impute import IterativeImputer

imputer = IterativeImputer(RandomForestRegressor(random_state=0)).set_output(transform="pandas")
imputer.fit_transform(pd.read_csv(sys.argv[1])).to_csv(sys.argv[2], index=False)
"""


def _generated() -> np.ndarray:
    generator = np.random.default_rng(0)
    X = np.tanh(generator.normal(size=(ROWS, 3))) @ generator.normal(size=(3, COLUMNS))
    # Few distinct values, as in a questionnaire.
    return (2 * X + generator.normal(0, 0.5, X.shape)).round()


@contextmanager
def _with_missing_values(X: np.ndarray) -> Iterator[tuple[Path, Path]]:
    """A file of these rows, and a place for the output."""
    generator = np.random.default_rng(1)
    frame = pd.DataFrame(generator.permutation(X)).add_prefix("x")
    with tempfile.TemporaryDirectory() as scratch:
        frame.mask(generator.random(X.shape) < MISSING_SHARE).to_csv(
            given := Path(scratch, "in.csv"), index=False
        )
        yield given, Path(scratch, "out.csv")


def _beside_forest(table: str, X: np.ndarray) -> Iterator[Row]:
    with _with_missing_values(X) as (given, out):
        runs: dict[str, list[str | Path]] = {"forest": ["-c", FOREST, given, out]}
        runs |= {
            name: ["-m", "cde.command.cli", name, given, "-o", out] for name in ("impute", "score", "sample")
        }
        rounds = [
            {name: python_seconds(*arguments) for name, arguments in runs.items()} for _ in range(ROUNDS)
        ]
    times = {name: statistics.median(one[name] for one in rounds) for name in runs}
    forest = times.pop("forest")
    for name, seconds in times.items():
        work = f"`cde {name}` on {table}, {len(X)} × {X.shape[1]}, {MISSING_SHARE:.0%} missing"
        yield Row(work, seconds, "`IterativeImputer` with a default forest", forest)


def small() -> Iterator[Row]:
    """Each subcommand, beside a forest imputer on the same file."""
    yield from _beside_forest("a generated table", _generated())


def small_real() -> Iterator[Row]:
    """The same on ADBench's breastw."""
    yield from _beside_forest("breastw", obtain("adbench-breastw", None).matrix.X)


def busy() -> Iterator[Row]:
    """The clock's time of a command with its own choice of threads, beside a busy process on each core."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    with _with_missing_values(_generated()) as (given, out), ExitStack() as others:

        def timed() -> float:
            began, command = (
                time.monotonic(),
                [sys.executable, "-m", "cde.command.cli", "impute", given, "-o", out],
            )
            subprocess.run(list(map(str, command)), env=environment, check=True, capture_output=True)
            return time.monotonic() - began

        alone = timed()
        for _ in range(cores := os.cpu_count() or 1):
            process = others.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            others.callback(process.kill)
        work = f"`cde impute` on the generated table beside {cores} busy processes, by the clock"
        yield Row(work, timed(), "an idle machine", alone)
