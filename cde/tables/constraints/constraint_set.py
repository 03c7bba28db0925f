"""All of a table's constraints together: inferred, stored in a model file, printed and enforced."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from cde.columns.personal_numbers import is_personal, rounded_outwards, step_of
from cde.tables.constraints.dependencies import Dependency, enforce_dependencies
from cde.tables.constraints.dependency_search import find_dependencies
from cde.tables.constraints.independent_rows import search_sample
from cde.tables.constraints.linear import MOST_COLUMNS, LinearRule, find_linear_rules
from cde.tables.constraints.linear_repair import ColumnRange, enforce_linear_rules
from cde.tables.constraints.structural_missing import (
    MissingRule,
    enforce_missing_rules,
    find_missing_rules,
    restore_missing,
)
from cde.tables.inference.column_types import Column

MOST_SHOWN, ROUNDS = 30, 4


@dataclass(frozen=True)
class Constraints:
    """A table's constraints, and each numeric column's range. Model files store these field names."""

    blanks: list[MissingRule] = field(default_factory=list)
    rules: list[LinearRule] = field(default_factory=list)
    extents: dict[str, ColumnRange] = field(default_factory=dict)
    derived: list[Dependency] = field(default_factory=list)

    @classmethod
    def infer(
        cls,
        frame: pd.DataFrame,
        columns: Sequence[Column],
        blanks: bool,
        rules: bool,
        ids: Sequence[np.ndarray] = (),
    ) -> Self:
        """Find the constraints. `blanks` and `rules` say which kinds to seek; `ids` are the ID columns."""
        extents = {
            str(name): ColumnRange(float(cells.min()), float(cells.max()), float(cells.std(ddof=0)))
            for name, cells in frame.items()
            if cells.dtype.kind in "fi" and cells.notna().any()
        }
        sample, sums = search_sample(frame, ids), find_linear_rules(frame, columns) if rules else []
        equal = [set(rule.terms) for rule in sums if not rule.is_order]
        derived = [
            rule
            for rule in (find_dependencies(frame, columns, sample) if rules else [])
            if {rule.column, *rule.sources} not in equal
        ]
        return cls(find_missing_rules(frame, sample) if blanks else [], sums, extents, derived)

    @classmethod
    def restored(cls, saved: dict[str, Any], blanks: bool, rules: bool) -> Self:
        """Rebuild the constraints from `described`. Older model files lack some keys, or all."""
        return cls(
            [MissingRule(**one) for one in saved.get("blanks", []) if blanks],
            [LinearRule(**one) for one in saved.get("rules", []) if rules],
            {name: ColumnRange(**one) for name, one in saved.get("extents", {}).items()},
            [Dependency(**one) for one in saved.get("derived", []) if rules],
        )

    def described(self) -> dict[str, Any]:
        """The form in which a model file holds it, with round numbers for the ends of ranges."""
        steps = {name: step_of(one.lowest, one.highest) for name, one in self.extents.items()}
        extents = {
            name: ColumnRange(*rounded_outwards(one.lowest, one.highest), one.deviation)
            for name, one in self.extents.items()
        }
        blanks = [rule.rounded(steps.get(rule.when, 0)) for rule in self.blanks]
        return asdict(replace(self, extents=extents, blanks=blanks))

    def impersonal(self, frame: pd.DataFrame, people: Sequence[np.ndarray]) -> Self:
        """Without the parts of lookups that hold a number which only one of the `people` has in `frame`."""
        numeric = {name for rule in self.derived if rule.keys for name in (rule.column, *rule.sources)}
        personal = {
            name: set(frame[name][is_personal(frame[name].to_numpy(), people)])
            for name in numeric & set(self.extents)
        }
        derived = [rule.without(personal) if rule.keys else rule for rule in self.derived]
        return replace(self, derived=[rule for rule in derived if rule is not None])

    def lines(self) -> list[str]:
        """What the command prints about the constraints."""
        parts = {
            "Values that do not apply, and stay missing (--fill-all imputes them):": [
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

    def enforce(
        self,
        filled: pd.DataFrame,
        given: pd.DataFrame,
        columns: Sequence[Column],
        seed: int,
        are_new: bool = False,
    ) -> int:
        """Adjust `filled` where `given` is missing. Returns how many rows still violate a rule."""
        enforce_missing_rules(self.blanks, filled, given, are_new, np.random.default_rng(seed))
        settled = given
        for _ in range(ROUNDS if self.derived else 1):
            if self.derived:
                enforce_dependencies(self.derived, filled, given, columns)
                # A sum is left to its other cells, and may move a source again.
                settled = given.assign(
                    **{name: _settled(self.derived, name, filled, given) for name in given}
                )
            before = filled.copy(deep=bool(self.derived))
            failed = enforce_linear_rules(self.rules, filled, settled, columns, self.extents)
            if not self.derived or filled.equals(before):
                break
        enforce_dependencies(self.derived, filled, given, columns)
        # A rule may have moved a number across a blank's bound.
        restore_missing(self.blanks if self.rules or self.derived else [], filled, given)
        free = given.isna()
        broken = [one.broken(filled) & free[[one.column, *one.sources]].any(axis=1) for one in self.derived]
        return max(failed, int(np.any(broken, axis=0).sum()))


def _settled(rules: Sequence[Dependency], name: str, filled: pd.DataFrame, given: pd.DataFrame) -> pd.Series:
    """The cells of the column that are given, or follow from others."""
    follows = [rule.gives(filled).notna() for rule in rules if rule.column == name]
    return filled[name].where(given[name].notna() | np.any(follows, axis=0)) if follows else given[name]
