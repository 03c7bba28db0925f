from .api.comparing import compare, load_results
from .api.evaluating import evaluate
from .api.inspecting import Run, run_once
from .api.writing_up import to_latex
from .layout import rules

__all__ = ["Run", "compare", "evaluate", "load_results", "rules", "run_once", "to_latex"]
