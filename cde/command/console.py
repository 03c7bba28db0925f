"""What the user sees while a command works, and what Ctrl-C does."""

import atexit
import gc
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from cde.entry import INTERRUPTED, INTERRUPTED_STATUS


@contextmanager
def stage(name: str, quiet: bool, writes: bool = False) -> Iterator[None]:
    """Show the name with a running clock. Unless the stage `writes`, Ctrl-C ends the program on the spot."""
    finished = threading.Event()
    bar = tqdm(desc=name, bar_format="{desc}… {elapsed}", disable=quiet, leave=False)

    def tick() -> None:
        while not finished.wait(1):
            bar.refresh()

    def quit_now(*_: object) -> None:
        # Raised inside torch's import, a KeyboardInterrupt would end in an abort or a traceback.
        os.write(2, ("\n" * (not quiet) + INTERRUPTED + "\n").encode())
        os._exit(INTERRUPTED_STATUS)

    takes_over = not writes and threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, quit_now) if takes_over else None
    (clock := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        clock.join()
        bar.close()
        if takes_over:
            signal.signal(signal.SIGINT, before)


@contextmanager
def importing() -> Iterator[None]:
    """Large libraries make many objects and no garbage, so looking for it wastes a fifth of their time."""
    was_on = gc.isenabled()
    gc.disable()
    # Nor is it worth a second at the exit.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        if was_on:
            gc.enable()
