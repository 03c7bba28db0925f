"""How a task's results are shown. None of it is in a fingerprint, so a new title trains nothing."""

from dataclasses import dataclass
from typing import NamedTuple


class Aside(NamedTuple):
    """A further table of a task: its file's name, its title, its metrics, and a note."""

    name: str
    title: str
    metrics: tuple[str, ...]
    note: str


@dataclass(frozen=True, kw_only=True)
class Look:
    """A task's titles, tables and figures.

    Args:
        place: Tasks are listed in the order of this number.
        heading: The task's section in the report.
        title: The title of its table.
        headline: The metric that ranks its methods.
        columns: The table's metrics, with a row for each method. Without them it has the headline alone.
        higher_is_better: Its metrics that are no errors or distances.
        no_contest: Its metrics that have no better direction.
        summary: Its row in the report's overview: a label, and "mean", "geometric mean" or "mean rank".
        figures: Names from `cdebench.report.figures.FIGURES`.
        asides: Its further tables.
        paper: The file in `report/assets` that has the paper's figures for it.
    """

    place: int
    heading: str
    title: str
    headline: str
    columns: tuple[str, ...] = ()
    higher_is_better: tuple[str, ...] = ()
    no_contest: tuple[str, ...] = ()
    summary: tuple[str, str] | None = None
    figures: tuple[str, ...] = ()
    asides: tuple[Aside, ...] = ()
    paper: str | None = None
