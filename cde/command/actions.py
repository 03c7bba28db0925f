"""What `cde fit`, `score`, `impute` and `sample` do."""

import os
import sys
from argparse import Namespace
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cde.tables.encoding import decode, encode, spans
from cde.tables.reading import read_table
from cde.tables.review import choose_held_out, held_out_report, unusual_columns
from cde.tables.schema import Column, Schema, describe, infer_schema, match_schema
from cde.tables.sheet import Table, check_size
from cde.tables.writing import check_output, write_new, write_table

if TYPE_CHECKING:
    from cde.model.estimator import CDE

FEWEST_ROWS = 2


@dataclass
class Inputs:
    table: Table
    schema: Schema
    X: np.ndarray
    # From --model.
    model: "CDE | None"


def run_command(options: Namespace) -> None:
    _check_paths(options)
    try:
        {"fit": fit, "score": score, "impute": impute, "sample": sample}[options.command](options)
    except OSError as error:
        raise InputError(f"{error.filename or options.out}: {error.strerror}") from error
    except DivergenceError as error:
        raise InputError(f"training diverged ({error}); try another --seed") from error
    print(f"Wrote {options.out}")


def fit(options: Namespace) -> None:
    given = _read(options)
    model: Any = _fit(options, given.X)
    columns = [asdict(column) for column in given.schema.modelled]
    model.table_ = {
        "columns": columns,
        "missing": given.schema.missing,
        "header": given.table.header is not None,
    }
    model.save(options.out)


def score(options: Namespace) -> None:
    given = _read(options)
    model = given.model or _fit(options, given.X, ascent_steps=0)
    scores = model.score_samples(given.X)
    added: Any = {
        "score": scores.round(4).tolist(),
        "rank": (np.searchsorted(np.sort(scores), scores) + 1).tolist(),
        "unusual_columns": unusual_columns(model.score_samples, given.X, scores, given.schema),
    }
    write_table(given.table, given.schema, options.out, {}, added)
    print("The most unusual rows:")
    for row in scores.argsort(kind="stable")[:5]:
        columns = added["unusual_columns"][row]
        print(f"  row {given.table.line(row)}: score {scores[row]:.1f}  {columns}".rstrip())


def impute(options: Namespace) -> None:
    given = _read(options)
    X, schema, filled = given.X, given.schema, {}
    if np.isnan(X).any():
        held_out = choose_held_out(X, schema, options.seed)
        question = np.where(held_out, np.nan, X)
        model = given.model or _fit(options, question)
        estimates = model.impute(X)
        for column, span in spans(schema):
            for row in np.flatnonzero(np.isnan(X[:, span.start])).tolist():
                filled[row, column.index] = decode(column, estimates[row, span])
        print(held_out_report(model.impute, X, held_out, schema))
        if given.model is not None:
            print("  A model fitted on these rows has seen those cells, which flatters its error.")
    write_table(given.table, schema, options.out, filled, {})
    print(
        f"Filled {len(filled):,} cells"
        if filled
        else "The modelled columns have no holes; the table is unchanged"
    )


def sample(options: Namespace) -> None:
    if options.data is None and options.model is None:
        raise InputError("give DATA to learn from, or --model")
    if options.data is None:
        model, saved = _load(options)
        given, schema, header = None, Schema([Column(**one) for one in saved["columns"]], []), saved["header"]
    else:
        given = _read(options)
        schema, header = Schema(given.schema.modelled, []), given.table.header is not None
    count = options.rows or (len(given.X) if given else 1000)
    check_size(options.out, count, len(schema.columns))
    check_output(None, schema, options.out)
    if given is not None:
        model = given.model or _fit(options, given.X, ascent_steps=0)
    rows = model.sample(count, random_state=options.seed)
    write_new(
        options.out,
        {one.name: [decode(one, row) for row in rows[:, at]] for one, at in spans(schema)},
        header,
    )


def _check_paths(options: Namespace) -> None:
    out = options.out
    if out.is_dir():
        raise InputError(f"{out} is a folder; give -o a file's name")
    if not os.access(next(folder for folder in out.resolve().parents if folder.exists()), os.W_OK):
        raise InputError(f"cannot write in {out.resolve().parent}")
    for source in filter(None, [options.model, None if options.overwrite else options.data]):
        if out.exists() and source.exists() and out.samefile(source):
            mend = "choose another name" + ", or pass --overwrite" * (source is options.data)
            raise InputError(f"{out} is the input; {mend}")
    if options.model and (options.columns or options.ignore or options.steps):
        raise InputError("--columns, --ignore and --steps shape a fit; with --model, give them to `cde fit`")
    if not 0 <= options.seed < 2**32:
        raise InputError(f"--seed must be from 0 to {2**32 - 1}")


def _read(options: Namespace) -> Inputs:
    header = options.header and options.header == "yes"
    table, model = read_table(options.data, options.encoding, options.separator, options.sheet, header), None
    if options.model is None:
        columns, ignore = _listed(options.columns, table), _listed(options.ignore, table)
        schema = infer_schema(table, columns, ignore, options.missing, options.decimal)
    else:
        model, saved = _load(options)
        schema = match_schema(table, saved["columns"], [*saved["missing"], *options.missing], options.decimal)
    print(describe(table, schema), flush=True)
    if options.command in ("score", "impute"):
        check_output(table, schema, options.out)
    return Inputs(table, schema, encode(table, schema), model)


def _listed(names: list[str], table: Table) -> list[str]:
    """`a,b` means two columns, unless one has that very name."""
    return [part for name in names for part in ([name] if name in table.names else name.split(","))]


def _load(options: Namespace) -> tuple["CDE", dict[str, Any]]:
    # torch is imported only now, so that a table that cannot be read is refused at once.
    from cde.model.estimator import CDE

    model = CDE.load(options.model, options.device)
    # A model fitted in Python has only number columns.
    names = getattr(model, "feature_names_in_", [f"column {at + 1}" for at in range(model.n_features_in_)])
    columns = [asdict(Column(name, at, "number")) for at, name in enumerate(names)]
    return model, getattr(model, "table_", {"columns": columns, "missing": [], "header": True})


def _fit(options: Namespace, X: np.ndarray, **settings: Any) -> "CDE":
    if len(X) < FEWEST_ROWS:
        raise InputError(f"{options.data} has one row, which is too few to learn from; pass --model")
    from cde.model.estimator import CDE

    if len(X) < 50:
        print(f"  Note: {len(X)} rows are few to learn from; treat the result with care", file=sys.stderr)
    settings |= {"max_steps": options.steps} if options.steps else {}
    return CDE(random_state=options.seed, device=options.device, verbose=not options.quiet, **settings).fit(X)
