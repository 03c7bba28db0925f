"""Reading a job's log: the step that it has reached, or its last words."""

import os
import re
from pathlib import Path

# As tqdm draws the training loop's bar: `joint:  45%|████▌     | 450/1000 [00:03<00:04, 150.00it/s]`.
BAR = re.compile(r"(?:(?P<phase>.+): )? *\d+%\|.*\| (?P<step>\d+)/(?P<steps>\d+) \[.*\]\s*")
LAST_BYTES, LAST_LINES = 2**16, 40


def step_in(log: Path) -> str | None:
    """The phase and the step of the bar that is being drawn; None between bars."""
    if bar := BAR.fullmatch(_lines(log)[-1]):
        return f"step {int(bar['step']):,} of {int(bar['steps']):,}" + f" ({bar['phase']})" * bool(
            bar["phase"]
        )
    return None


def last_lines(log: Path) -> list[str]:
    """The end of the log, without its progress bars."""
    return [line.rstrip() for line in _lines(log) if line.strip() and not BAR.fullmatch(line)][-LAST_LINES:]


def _lines(log: Path) -> list[str]:
    try:
        with log.open("rb") as stream:
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - LAST_BYTES))
            return re.split("[\r\n]", stream.read().decode(errors="replace"))
    except FileNotFoundError:
        return [""]
