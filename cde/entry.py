"""Ending a command with a message, not a traceback, when the fault is in its input."""

import sys
from collections.abc import Callable

from cde.errors import InputError

INTERRUPTED, INTERRUPTED_STATUS = "Interrupted; no file is left half written", 130


def run_entry(work: Callable[[], object]) -> None:
    """Call `work`, and end the process with a message on bad input or Ctrl-C."""
    try:
        work()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        sys.exit(INTERRUPTED_STATUS)
