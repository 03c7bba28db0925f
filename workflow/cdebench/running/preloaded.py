"""The fork server imports this when it starts, and so loads the modules that `workers.preload` named."""

import gc
import os
from contextlib import suppress
from importlib import import_module

from cdebench.provenance.sources import import_as_digested
from cdebench.running.workers import PRELOAD

import_as_digested()
for name in os.environ.get(PRELOAD, "").split():
    # A module that fails is imported again by its job, where the fault reaches the log.
    with suppress(Exception):
        import_module(name)
# A job's garbage collections would otherwise search, and so copy, all that is imported.
gc.freeze()
