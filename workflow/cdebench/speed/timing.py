"""Timing things side by side."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """The time of some `work`, and of what it is measured `against`."""

    work: str
    seconds: float
    against: str
    other_seconds: float

    def markdown(self) -> str:
        """Its line of the table."""
        ratio = self.seconds / self.other_seconds
        said = (
            f"{1 / ratio:.1f}× faster"
            if ratio < 0.5 and "inside" not in self.against
            else f"{ratio:.2f}× its time"
        )
        ours, theirs = _duration(self.seconds), _duration(self.other_seconds)
        return f"| {self.work} | {ours} | {self.against} | {theirs} | {said} |"


def _duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.1f} s"


def once(work: Callable[[], object]) -> float:
    """CPU seconds, which other programs on the machine disturb less than the clock's."""
    began = time.process_time()
    work()
    return time.process_time() - began


def python_seconds(*arguments: str | Path, folder: str = ".") -> float:
    """CPU seconds of a new Python with these arguments, its own children's included."""
    before = os.times()
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def side_by_side(*works: Callable[[], object], rounds: int, repeats: int = 1) -> list[float]:
    """The median time of each, in alternating rounds, so that a slow spell hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            taken += [once(work) for _ in range(repeats)]
    return list(map(statistics.median, times))
