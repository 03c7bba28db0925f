"""From the command's options to a table and a fitted model."""

import sys
from argparse import Namespace
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER, PASSED
from cde.columns.layout import KEEP_IDENTIFIERS
from cde.columns.personal_numbers import without_personal_numbers
from cde.command.budget import settings_for
from cde.command.console import importing, stage
from cde.command.formula_results import without_stale_results
from cde.command.outputs import check_outputs
from cde.command.saved import recall
from cde.command.series import Timeline, find_series
from cde.errors import InputError
from cde.tables.constraints.constraint_set import Constraints
from cde.tables.constraints.hot_deck import hot_deck_impute
from cde.tables.inference.column_types import AN_ID, CONSTANT, PERSONAL
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import Schema, describe, infer_schema, match_schema
from cde.tables.io.reading import read_table
from cde.tables.io.writing import check_added_columns, check_output, keeps_format
from cde.tables.table import Table

if TYPE_CHECKING:
    from cde.model.estimator import CDE

FEWEST_ROWS, FEW_ROWS = 2, 50
READING_OPTIONS = ("encoding", "separator", "sheet", "header_row", "missing")
# Who a row is about may inform a model that is not kept. A constant text matters only beside later rows.
INFORMING = {"impute": [PERSONAL], "score": [PERSONAL], "fit": [CONSTANT], "sample": []}


@dataclass
class Inputs:
    """A table with its schema, parsed values and constraints, and the saved model if one was named."""

    table: Table
    schema: Schema
    frame: pd.DataFrame
    # From --model.
    model: "CDE | None"
    constraints: Constraints = field(default_factory=Constraints)
    # For each column that identifies people and is not modelled, a code for every row.
    people: list[np.ndarray] = field(default_factory=list)
    # For each column that is imputed along time: what orders it, and its rows in that order.
    series: dict[str, tuple[str, Timeline]] = field(default_factory=dict)

    def training_rows(self, seed: int) -> pd.DataFrame:
        """The rows for a model that draws samples, with each person's own numbers rounded."""
        numbers = [one.name for one in self.schema.modelled if one.kind == NUMBER and self.people]
        rounded = {
            name: without_personal_numbers(self.frame[name].to_numpy(), self.people) for name in numbers
        }
        return hot_deck_impute(self.constraints.blanks, self.frame.assign(**rounded), seed)


def check_options(options: Namespace) -> None:
    """Refuse, before any work, an output that cannot be written and options that do not fit."""
    check_outputs(options)
    shaping = [
        name for name in ("columns", "ignore", "categories", "keep", "steps") if getattr(options, name)
    ]
    if options.model and shaping:
        raise InputError(f"--{shaping[0]} shapes a fit; with --model, give it to `cde fit`")
    if options.header_row and options.header == "no":
        raise InputError("--header-row names a header, and --header no says that there is none")
    if not 0 <= options.seed < 2**32:
        raise InputError(f"--seed must be from 0 to {2**32 - 1}")


def read(options: Namespace) -> Inputs:
    """Read and describe the table that `options` names."""
    with stage(f"Reading {options.data}", options.quiet):
        header, model = options.header and options.header == "yes", None
        reading = {name: getattr(options, name) for name in READING_OPTIONS}
        table = read_table(options.data, header=header, **reading)
        if options.model is None:
            columns, ignore, coded, keep = (
                _listed(names, table)
                for names in (options.columns, options.ignore, options.categories, options.keep)
            )
            shaping = options.missing, options.decimal, coded, keep, options.fill_all
            schema = infer_schema(table, columns, ignore, *shaping, INFORMING[options.command])
            if schema.doubts and options.command in ("impute", "fit"):
                raise InputError(f"{table.path}: " + ". ".join(schema.doubts))
        else:
            model, saved = load(options)
            schema = match_schema(
                table, saved["columns"], [*saved["missing"], *options.missing], options.decimal
            )
        frame = without_stale_results(table, schema, to_frame(table, schema), options.fill_all)
        if options.command in ("score", "impute"):
            check_output(table, schema, options.out, len(frame))
        passed = [one for one in schema.columns if one.kind == PASSED]
        ids = [table.texts(one.index).codes for one in passed if one.reason.startswith((AN_ID, PERSONAL))]
        people = [
            np.where(schema.known(table, one)[codes := table.texts(one.index).codes], codes, -1)
            for one in passed
            if one.reason.startswith(PERSONAL)
        ]
        series = find_series(table, schema, frame) if options.command == "impute" else {}
        table.cache.clear()
        wanted = not options.fill_all, not options.no_rules
        if options.command == "score":
            constraints = Constraints()
        elif options.model:
            constraints = Constraints.restored(saved, *wanted)
        else:
            constraints = Constraints.infer(frame, schema.modelled, *wanted, ids)
            if options.command != "impute":
                # A model file does not hold one row's number either.
                rows = [np.arange(len(frame))] * (options.command == "fit")
                constraints = constraints.impersonal(frame, people + rows)
    print(describe(table, schema), *constraints.lines(), sep="\n", flush=True)
    if options.command in ("score", "impute"):
        for warning in _output_warnings(options, table):
            print(f"  Note: in {options.out}, {warning}", flush=True)
    return Inputs(table, schema, frame, model, constraints, people, series)


def _output_warnings(options: Namespace, table: Table) -> list[str]:
    if keeps_format(table, options.out):
        adds = options.command == "score" or options.interval
        return check_added_columns(table, options.out) if adds else []
    warnings = ["formulas become their stored results"] * table.sheet.has_formulas
    return warnings + ["only the table is written, without its titles, totals or notes"] * any(
        "left as they are" in note for note in table.notes
    )


def load(options: Namespace) -> tuple["CDE", dict[str, Any]]:
    """The model of `--model`, and what it remembers of its table."""
    # torch is imported only now, so that a table that cannot be read is refused at once.
    with importing():
        from cde.model.estimator import CDE

    model = CDE.load(options.model, options.device)
    return model, recall(model)


def check_rows(options: Namespace, frame: pd.DataFrame) -> None:
    """Refuse a `frame` too short to learn from, and warn of one that is nearly so."""
    if len(frame) < FEWEST_ROWS:
        raise InputError(f"{options.data} has one row, which is too few to learn from; pass --model")
    if len(frame) < FEW_ROWS:
        print(f"  Note: {len(frame)} rows are few to learn from; treat the result with care", file=sys.stderr)


def common_settings(options: Namespace) -> dict[str, Any]:
    """The seed, device and verbosity of `options`, as a model's settings."""
    return {"random_state": options.seed, "device": options.device, "verbose": not options.quiet}


def train(options: Namespace, frame: pd.DataFrame, **settings: Any) -> "CDE":
    """Fit a model to `frame` within the command's budget. `settings` override it."""
    check_rows(options, frame)
    with stage("Learning", options.quiet):
        with importing():
            from cde.model.estimator import CDE

        chosen = settings_for(options.command, len(frame), options.steps) | common_settings(options)
        return CDE(**chosen | settings).fit(as_chosen(frame))


def as_chosen(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame`, marked so that a model takes all its columns: the schema has settled which they are."""
    marked = frame.copy(deep=False)
    marked.attrs[KEEP_IDENTIFIERS] = True
    return marked


def _listed(names: list[str], table: Table) -> list[str]:
    """`a,b` means two columns, unless one has that very name."""
    return [part for name in names for part in ([name] if name in table.names else name.split(","))]
