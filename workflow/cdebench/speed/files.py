"""The `cde` command on a large file."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from cde.errors import InputError
from cdebench.speed.timing import Row, once

ROWS, COLUMNS, MISSING_SHARE = 500_000, 30, 0.05


def _write(path: Path) -> None:
    generator = np.random.default_rng(0)
    X = 100 * np.tanh(generator.normal(size=(ROWS, 6))) @ generator.normal(size=(6, COLUMNS))
    frame = pd.DataFrame(X.round(4)).add_prefix("x")
    frame["x0"], frame["x1"] = np.where(frame["x0"] > 0, "high", "low"), frame["x1"].round().astype("Int64")
    frame.mask(generator.random(X.shape) < MISSING_SHARE).to_csv(path, index=False)


def file() -> Iterator[Row | str]:
    """The time, peak memory and silences of `cde impute`."""
    with tempfile.TemporaryDirectory() as scratch:
        given, out = Path(scratch, "in.csv"), Path(scratch, "out.csv")
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, "-m", __name__, given], check=True)
        command = [
            sys.executable,
            "-m",
            "cde.command.cli",
            "impute",
            str(given),
            "-o",
            str(out),
            "--steps",
            "5",
        ]
        times = [time.monotonic()]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, bufsize=0
        ) as process:
            while process.stdout and process.stdout.read(2**16):
                times.append(time.monotonic())
            _, status, used = os.wait4(process.pid, 0)
        if status:
            raise InputError(f"cde impute ended with status {status}")
        plain = once(lambda: pd.read_csv(given).to_csv(out, index=False))
    work = f"`cde impute --steps 5` on {ROWS:,} × {COLUMNS}, {MISSING_SHARE:.0%} missing"
    yield Row(work, used.ru_utime + used.ru_stime, "pandas reading and writing it", plain)
    peak = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    yield f"| its peak memory | {peak:.0f} MB | | | |"
    silences = np.diff(times)
    for name, seconds in (("its first output", silences[0]), ("its longest silence", silences.max())):
        yield f"| {name}, by the clock | {seconds:.1f} s | | | |"


if __name__ == "__main__":
    _write(Path(sys.argv[1]))
