"""Whose settings and results the Python entry uses."""

from pathlib import Path

from cdebench.provenance.template import template
from cdebench.settings.layers import known


def home() -> Path:
    """The working folder if it is a clone or was made by `cde-bench init`; or else the package's own."""
    is_project = Path("params.yaml").is_file() and Path("workflow/rules/runs.smk").is_file()
    return Path() if is_project else template()


def results_of(suite: str) -> Path:
    """The suite's folder of results there, or else the one that came with the package."""
    found = {
        path.parent.name: path.parent
        for root in (template(), home())
        for path in root.glob("results/*/scores.csv")
    }
    known("suite", suite, found)
    return found[suite]
