"""Ending a command with a message, not a traceback, when the fault is in its input."""

import sys
from collections.abc import Callable

from cde.errors import InputError

INTERRUPTED, INTERRUPTED_STATUS = "Interrupted; no file is left half written", 130


def run_entry(work: Callable[[], object]) -> None:
    try:
        work()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        sys.exit(INTERRUPTED_STATUS)
