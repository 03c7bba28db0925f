"""What `cde fit`, `score`, `impute` and `sample` do."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER, PASSED
from cde.command.console import stage
from cde.command.formula_results import results_to_replace, without_stale_results
from cde.command.imputation_error import choose_held_out, held_out_report
from cde.command.inputs import Inputs, check_options, load, read, train
from cde.command.nearest_rows import compare_with_real, surplus_copies
from cde.command.outputs import outputs
from cde.command.saved import remember
from cde.command.scoring import scores_and_reasons
from cde.command.series import AlongTime
from cde.errors import DivergenceError, InputError
from cde.tables.cells import category_key, clean, read_measure
from cde.tables.constraints.constraint_set import Constraints
from cde.tables.inference.column_types import Column
from cde.tables.inference.number_formats import rounded
from cde.tables.inference.schema import Schema
from cde.tables.io.writing import (
    check_output,
    imputable_rows,
    keeps_format,
    round_like_column,
    write_samples,
    write_table,
)
from cde.tables.table import Table, check_size
from cde.tables.text_column import unit_of

DEFAULT_SAMPLES, REDRAWS = 1000, 8
# A given value may lie this share of its column's range outside that range.
NEAR_RANGE = 0.1
NOT_MEASURED = "To see how near the samples lie to the real rows, give that table as DATA too."


def run_command(options: Namespace) -> None:
    """Run the subcommand of `options`, turning file errors and divergence into messages."""
    check_options(options)
    try:
        {"fit": fit, "score": score, "impute": impute, "sample": sample}[options.command](options)
    except OSError as error:
        raise InputError(f"{error.filename or options.out}: {error.strerror}") from error
    except DivergenceError as error:
        raise InputError(f"training diverged ({error}); try another --seed") from error
    print(f"Wrote {', '.join(map(str, outputs(options)))}")


def fit(options: Namespace) -> None:
    """Learn from the table, and save the model with what it must know of the file."""
    given = read(options)
    model = train(options, given.training_rows(options.seed))
    remember(model, given.schema, given.table.header is not None, given.constraints)
    model.save(options.out)


def score(options: Namespace) -> None:
    """Write the table with each row's score, rank and unusual columns."""
    given = read(options)
    scores, reasons = scores_and_reasons(options, given)
    ranks = np.searchsorted(np.sort(scores), scores) + 1
    with stage("Writing", options.quiet, writes=True):
        added = {"score": scores.round(4), "rank": ranks, "unusual_columns": reasons}
        write_table(given.table, given.schema, options.out, {}, added)
    print("The most unusual rows:")
    for row in scores.argsort(kind="stable")[:5]:
        print(f"  row {given.table.line(row)}: score {scores[row]:.1f}  {reasons[row]}".rstrip())


def impute(options: Namespace) -> None:
    """Write the table with its missing values imputed, once or for each draw, and list those left."""
    given = read(options)
    table, schema, frame = given.table, given.schema, given.frame
    missing, locked = imputable_rows(table, schema, frame)
    if not keeps_format(table, options.out):
        results = results_to_replace(table, schema, frame, given.constraints, options.out)
        missing |= {at: np.union1d(rows, missing.get(at, rows)) for at, rows in results.items()}
        locked = [note for note in locked if not any(f" in {table.names[at]} (" in note for at in results)]
    names = {column.index: column.name for column in schema.modelled}
    model, imputations = _evaluated_model(options, given) if missing else None, {}
    generator = np.random.RandomState(options.seed)
    for out in outputs(options):
        with stage("Imputing", options.quiet):
            filled, added = frame, {}
            if model is not None and options.draws:
                (filled,) = model.impute_draws(frame, 1, generator, as_frame=True)
            elif model is not None:
                filled = model.impute(frame, as_frame=True)
            if model is not None:
                _warn_of_violations(given.constraints.enforce(filled, frame, schema.modelled, options.seed))
                added = _intervals(model, given, filled, options.interval) if options.interval else {}
        with stage("Writing", options.quiet, writes=True):
            cells = {at: filled[names[at]].iloc[rows].to_numpy() for at, rows in missing.items()}
            imputations = {
                at: (missing[at][known], one[known])
                for at, one in cells.items()
                if (known := pd.notna(one)).any()
            }
            write_table(table, schema, out, imputations, added)
    count = sum(len(rows) for rows, _ in imputations.values())
    print(f"Imputed {count:,} cells" if missing else "The modelled columns have no missing values to impute")
    blanks = {
        names[at]: len(rows) - len(imputations[at][0] if at in imputations else [])
        for at, rows in missing.items()
    }
    structural = [
        f"{count:,} in {name} (it does not apply to those rows)" for name, count in blanks.items() if count
    ]
    if left := _missing_in_passed_columns(table, schema) + locked + structural:
        print("Missing values that were not imputed:", *left, sep="\n  ")


def sample(options: Namespace) -> None:
    """Write new rows, and say how near they lie to the real ones."""
    if options.data is None and options.model is None:
        raise InputError("give DATA to learn from, or --model")
    if options.data is None:
        with stage("Loading the model", options.quiet):
            model, saved = load(options)
        given, columns, header = None, [Column(**one) for one in saved["columns"]], saved["header"]
        constraints = Constraints.restored(saved, not options.fill_all, not options.no_rules)
        print(*constraints.lines(), sep="\n", end="\n" * bool(constraints.lines()))
    else:
        given = read(options)
        columns, header, constraints = (
            given.schema.modelled,
            given.table.header is not None,
            given.constraints,
        )
    count = options.rows or (len(given.frame) if given else DEFAULT_SAMPLES)
    # A column that only informs the model is drawn too, but not written.
    columns, all_columns = [one for one in columns if not one.reason], columns
    check_size(options.out, count, len(columns))
    check_output(None, Schema(columns, []), options.out, count)
    fixed = dict(_condition(text, columns) for text in options.given)
    for name, value in fixed.items():
        if extent := constraints.extents.get(name):
            reach = NEAR_RANGE * (extent.highest - extent.lowest)
            if not extent.lowest - reach <= value <= extent.highest + reach:
                raise InputError(
                    f"--given {name}={value:g} lies outside the data's range, {extent.lowest:g} to "
                    f"{extent.highest:g}, so the model knows nothing of such rows"
                )
    if given is not None:
        model = given.model or train(options, given.training_rows(options.seed))
    # What is given is written as it was given, however the column is rounded.
    exact = [_as_fine_as(one, fixed.get(one.name)) for one in columns]

    def draw(rows: int, seed: int) -> tuple[pd.DataFrame, int]:
        question = pd.DataFrame(
            {one.name: fixed.get(one.name, np.nan) for one in all_columns}, index=range(rows)
        )
        if fixed:
            (new,) = model.impute_draws(question, 1, seed, as_frame=True)
        else:
            new = model.sample(rows, seed, as_frame=True)
        return new, constraints.enforce(new, question, all_columns, seed, are_new=True)

    with stage("Drawing", options.quiet):
        drawn, violations = draw(count, options.seed)
        for seed in np.random.SeedSequence(options.seed).generate_state(REDRAWS).tolist():
            if given is None or not len(copies := surplus_copies(drawn, given.frame, exact)):
                break
            drawn = pd.concat([drawn.drop(index=copies), draw(len(copies), seed)[0]], ignore_index=True)
        _warn_of_violations(violations)
    with stage("Writing", options.quiet, writes=True):
        write_samples(options.out, exact, drawn, header, given.table if given else None)
    with stage("Comparing", options.quiet):
        lines = (
            compare_with_real(drawn, given.frame, exact, options.seed).lines() if given else [NOT_MEASURED]
        )
    print(*lines, "Samples are not anonymised data.", sep="\n")


def _warn_of_violations(rows: int) -> None:
    if rows:
        print(f"  Note: in {rows:,} row(s) the given cells leave no way to keep every rule")


def _as_fine_as(column: Column, value: Any) -> Column:
    is_finer = (
        column.kind == NUMBER and value is not None and rounded(column, np.array([float(value)]))[0] != value
    )
    return replace(column, whole=False, places=None) if is_finer else column


def _evaluated_model(options: Namespace, given: Inputs) -> Any:
    """Return the imputation model, after printing its error on held-out cells."""
    frame, columns = given.frame, given.schema.modelled
    held_out = choose_held_out(frame, options.seed) & [not one.reason for one in columns]
    model: Any = given.model or train(options, frame.mask(held_out))
    if given.series:
        model = AlongTime(model, frame, {name: timeline for name, (_, timeline) in given.series.items()})
        listed = (f"{name} by {order}" for name, (order, _) in list(given.series.items())[:40])
        print(f"Series, imputed from their neighbours in time where those tell more: {'; '.join(listed)}")
    with stage("Testing", options.quiet):
        # A formula's result would give away a cell that is held out, as it cannot give away a missing one.
        rows = without_stale_results(given.table, given.schema, frame.mask(held_out), options.fill_all)
        report = held_out_report(partial(model.impute, as_frame=True), frame, rows, held_out, given.schema)
    print(report, flush=True)
    if given.model is not None:
        print("  A model fitted on these rows has seen those cells, which flatters its error.")
    return model


def _intervals(model: Any, given: Inputs, filled: pd.DataFrame, level: float) -> dict[str, Any]:
    """The interval columns. Each contains its imputation, even after a rule has moved that."""
    low, high = model.impute_interval(given.frame, level, as_frame=True)
    return {
        f"{column.name}_{name}": round_like_column(
            column, outer(end[column.name], filled[column.name]).to_numpy()
        )
        for column in given.schema.modelled
        if column.kind == NUMBER and given.frame[column.name].hasnans
        for name, end, outer in (("low", low, np.minimum), ("high", high, np.maximum))
    }


def _condition(text: str, columns: list[Column]) -> tuple[str, Any]:
    """The column's name and its value, from NAME=VALUE."""
    named = [column for column in columns if text.startswith(column.name + "=")]
    if not named:
        names = ", ".join(column.name for column in columns[:40])
        raise InputError(f"--given {text}: write NAME=VALUE, with one of the modelled columns: {names}")
    column = max(named, key=lambda one: len(one.name))
    value = clean(text[len(column.name) + 1 :])
    if column.kind == NUMBER:
        unit = unit_of(column.prefix, column.suffix)
        number = read_measure(value, ".") or read_measure(value, ",")
        if not number or unit_of(number.prefix, number.suffix) not in ("", unit):
            raise InputError(f"--given {text}: {column.name} holds numbers" + f", in {unit}" * bool(unit))
        return column.name, int(number.value) if column.whole and number.value.is_integer() else number.value
    for category in column.categories:
        if category_key(category) == category_key(value):
            return column.name, category
    raise InputError(
        f"--given {text}: the categories of {column.name} are {', '.join(column.categories[:40])}"
    )


def _missing_in_passed_columns(table: Table, schema: Schema) -> list[str]:
    """Count the missing values in each column that is not modelled, with the reason."""
    passed = (column for column in schema.columns if column.kind == PASSED)
    counts = {c.name: (table.texts(c.index).counted(~schema.known(table, c)), c.reason) for c in passed}
    return [f"{count:,} in {name} ({reason})" for name, (count, reason) in counts.items() if count]
