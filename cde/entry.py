"""Ending a command with a message, not a traceback, when the fault is in its input."""

import sys
from collections.abc import Callable

from cde.errors import InputError


def run_entry(work: Callable[[], object]) -> None:
    try:
        work()
    except InputError as error:
        sys.exit(f"Error: {error}")
