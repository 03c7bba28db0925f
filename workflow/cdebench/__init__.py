"""The benchmark. `evaluate` runs a method, and `compare` ranks it among those of `load_results`."""

import sys
from typing import TYPE_CHECKING

from cde.lazy import Forwarder, lazily
from cdebench.released import MOVED, RENAMED

if TYPE_CHECKING:
    from cdebench.api.comparing import compare, load_results
    from cdebench.api.evaluating import evaluate

__all__ = ["compare", "evaluate", "load_results"]

_HOMES = {
    "compare": "cdebench.api.comparing",
    "evaluate": "cdebench.api.evaluating",
    "load_results": "cdebench.api.comparing",
}
__getattr__ = lazily(__name__, _HOMES)
sys.meta_path.insert(0, Forwarder(MOVED, RENAMED))
