"""The benchmark.

`evaluate` runs a method, `compare` ranks it among those of `load_results`, and `to_latex` writes that up.
`run_once` shows what lies behind one number.
"""

from typing import TYPE_CHECKING

from cde.lazy import lazily

if TYPE_CHECKING:
    from cdebench.api.comparing import compare, load_results
    from cdebench.api.evaluating import evaluate
    from cdebench.api.inspecting import Run, run_once
    from cdebench.api.writing_up import to_latex

__all__ = ["Run", "compare", "evaluate", "load_results", "run_once", "to_latex"]

_HOMES = {
    "Run": "cdebench.api.inspecting",
    "compare": "cdebench.api.comparing",
    "evaluate": "cdebench.api.evaluating",
    "load_results": "cdebench.api.comparing",
    "run_once": "cdebench.api.inspecting",
    "to_latex": "cdebench.api.writing_up",
}
__getattr__ = lazily(__name__, _HOMES)
