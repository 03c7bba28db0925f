"""Whose settings and results the Python entry uses."""

from pathlib import Path

from cdebench.layout import is_project, template
from cdebench.settings.layers import known


def home() -> Path:
    """The working folder if it is a clone or was made by `cde-bench init`; or else the package's own."""
    return Path() if is_project(Path()) else template()


def results_of(suite: str) -> Path:
    """The suite's folder of results there, or else the one that came with the package."""
    found = {
        path.parent.name: path.parent
        for root in (template(), home())
        for path in root.glob("results/*/scores.csv")
    }
    known("suite", suite, found)
    return found[suite]
