"""What a table's rows must go on saying when cells are filled: its blanks, and its rules."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from cde.tables.constraints.dependencies import Derived, keep_derived
from cde.tables.constraints.dependency_search import find_derived
from cde.tables.constraints.independent_rows import evidence_in
from cde.tables.constraints.linear import MOST_COLUMNS, Rule, find_rules
from cde.tables.constraints.linear_repair import Extent, keep_rules
from cde.tables.constraints.structural_missing import Blank, empty_blanks, find_blanks, keep_blanks
from cde.tables.inference.column_types import Column

MOST_SHOWN, ROUNDS = 30, 4


@dataclass(frozen=True)
class Meaning:
    """A table's meaningful blanks, its rules, and each number column's range."""

    blanks: list[Blank] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    # Of the number columns.
    extents: dict[str, Extent] = field(default_factory=dict)
    derived: list[Derived] = field(default_factory=list)

    @classmethod
    def found_in(
        cls,
        frame: pd.DataFrame,
        columns: Sequence[Column],
        blanks: bool,
        rules: bool,
        ids: Sequence[np.ndarray] = (),
    ) -> Self:
        """The meaning of `frame`. `blanks` and `rules` say which to look for; `ids` are its ID columns."""
        extents = {
            str(name): Extent(float(cells.min()), float(cells.max()), float(cells.std(ddof=0)))
            for name, cells in frame.items()
            if cells.dtype.kind in "fi" and cells.notna().any()
        }
        evidence, sums = evidence_in(frame, ids), find_rules(frame, columns) if rules else []
        equal = [set(rule.terms) for rule in sums if not rule.is_order]
        derived = [
            rule
            for rule in (find_derived(frame, columns, evidence) if rules else [])
            if {rule.column, *rule.sources} not in equal
        ]
        return cls(find_blanks(frame, evidence) if blanks else [], sums, extents, derived)

    @classmethod
    def restored(cls, saved: dict[str, Any], blanks: bool, rules: bool) -> Self:
        """From `described`. A released model has none of it."""
        return cls(
            [Blank(**one) for one in saved.get("blanks", []) if blanks],
            [Rule(**one) for one in saved.get("rules", []) if rules],
            {name: Extent(**one) for name, one in saved.get("extents", {}).items()},
            [Derived(**one) for one in saved.get("derived", []) if rules],
        )

    def described(self) -> dict[str, Any]:
        """The form in which a model file holds it."""
        return asdict(self)

    def lines(self) -> list[str]:
        """What the command prints of the blanks and the rules."""
        parts = {
            "Blanks that do not apply, and stay blank (--fill-all fills them):": [
                f"{one.column}, where {one}" for one in self.blanks
            ],
            "Rules that hold in every row, and are kept (--no-rules turns this off):": list(
                map(str, [*self.derived, *self.rules])
            ),
        }
        lines = [f"  Note: no rules are looked for among over {MOST_COLUMNS} number columns"] * (
            len(self.extents) > MOST_COLUMNS
        )
        for title, found in parts.items():
            more = [f"and {len(found) - MOST_SHOWN} more"] * (len(found) > MOST_SHOWN)
            lines += [f"  {title}", *(f"    {one}" for one in found[:MOST_SHOWN] + more)] if found else []
        return lines

    def keep(
        self, filled: pd.DataFrame, given: pd.DataFrame, columns: Sequence[Column], are_new: bool, seed: int
    ) -> int:
        """Mend `filled` wherever `given` has holes. Returns how many rows could not keep the rules."""
        keep_blanks(self.blanks, filled, given, are_new, np.random.default_rng(seed))
        settled = given
        for _ in range(ROUNDS if self.derived else 1):
            if self.derived:
                keep_derived(self.derived, filled, given, columns)
                # A sum is left to its other cells, and may move a source again.
                settled = given.assign(
                    **{name: _settled(self.derived, name, filled, given) for name in given}
                )
            before = filled.copy(deep=bool(self.derived))
            failed = keep_rules(self.rules, filled, settled, columns, self.extents)
            if not self.derived or filled.equals(before):
                break
        keep_derived(self.derived, filled, given, columns)
        # A rule may have moved a number across a blank's bound.
        empty_blanks(self.blanks if self.rules or self.derived else [], filled, given)
        free = given.isna()
        broken = [one.broken(filled) & free[[one.column, *one.sources]].any(axis=1) for one in self.derived]
        return max(failed, int(np.any(broken, axis=0).sum()))


def _settled(rules: Sequence[Derived], name: str, filled: pd.DataFrame, given: pd.DataFrame) -> pd.Series:
    """The cells of the column that are given, or follow from others."""
    follows = [rule.gives(filled).notna() for rule in rules if rule.column == name]
    return filled[name].where(given[name].notna() | np.any(follows, axis=0)) if follows else given[name]
