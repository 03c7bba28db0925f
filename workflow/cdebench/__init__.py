"""The benchmark.

`evaluate` runs a method, `compare` ranks it among those of `load_results`, and `to_latex` writes that up.
`run_once` shows what lies behind one number. A Snakefile includes `rules()`.
"""

import sys
from typing import TYPE_CHECKING

from cde.lazy import lazily
from cdebench.layout import refuse_old_folder, rules

if TYPE_CHECKING:
    from cdebench.api.comparing import compare, load_results
    from cdebench.api.evaluating import evaluate
    from cdebench.api.inspecting import Run, run_once
    from cdebench.api.writing_up import to_latex

__all__ = ["Run", "compare", "evaluate", "load_results", "rules", "run_once", "to_latex"]

_HOMES = {
    "Run": "cdebench.api.inspecting",
    "compare": "cdebench.api.comparing",
    "evaluate": "cdebench.api.evaluating",
    "load_results": "cdebench.api.comparing",
    "run_once": "cdebench.api.inspecting",
    "to_latex": "cdebench.api.writing_up",
}
__getattr__ = lazily(__name__, _HOMES)

# An old folder's rules import this package first, and would then fail on some name that has moved.
if "snakemake" in sys.modules:
    refuse_old_folder()
