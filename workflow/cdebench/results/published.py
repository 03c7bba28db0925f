"""A task folder's results, verified, and read back into the shape of their runs. Imports no pandas."""

import csv
import io
import json
from collections import Counter
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cde.files import write_text
from cdebench.provenance.checksums import digest_of, file_digest
from cdebench.provenance.results import ANOTHER, FINGERPRINT_COLUMNS, SETTINGS_COLUMNS, Provenance
from cdebench.provenance.used_files import changed_file
from cdebench.results.folders import FINGERPRINTS, FORMAT, ORIGIN, PANELS, TABLES

Rows = list[dict[str, str]]
# A dataset and a method.
Pair = tuple[str, str]


def rows_of(path: Path) -> Rows:
    """The rows of the CSV file at `path`; none if there is no file. One that is cut or garbled is refused."""
    if not path.exists():
        return []
    try:
        text = path.read_text(encoding="utf-8")
        rows = list(csv.DictReader(io.StringIO(text), strict=True))
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} is not CSV ({error})") from error
    if not text.endswith("\n"):
        raise InputError(f"{path} is cut short")
    for line, row in enumerate(rows, start=2):
        if None in row or None in row.values():
            raise InputError(f"{path} has too many or too few cells in row {line}")
    return rows


class Published:
    """One task folder. Its results are keyed by (dataset, method), and `made` has only the whole ones."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.faults = folder, dict[Pair | None, str]()
        self.origin: dict[str, Any] = {"made_by": [], "data": {}}
        self.tables: dict[str, dict[Pair, Rows]] = {name: {} for name in (*TABLES, FINGERPRINTS)}
        self.fingerprints, self.provenance = dict[Pair, dict[str, str]](), dict[Pair, Provenance]()
        self._panels = sorted((folder / PANELS).glob("*.*.*.*"))
        try:
            self._read()
        except InputError as error:
            self.faults[None] = str(error)
            return
        for pair in dict.fromkeys(pair for table in self.tables.values() for pair in table):
            if fault := self._fault(pair):
                self.faults[pair] = f"{folder / 'scores.csv'}: {'/'.join(pair)} {fault}"
            elif row := self.fingerprints.get(pair):
                used_files = json.loads(row.get("helpers") or "{}")
                code = ANOTHER + changed if (changed := changed_file(used_files)) else row["code"]
                self.provenance[pair] = Provenance(int(row["seeds"]), row["settings"], code, row["data"])

    def whole(self) -> "Published":
        """This folder, unless any of it is damaged."""
        if self.faults:
            suite, task = self.folder.parent.name, self.folder.name
            raise InputError(
                f"{next(iter(self.faults.values()))}. Restore {self.folder} from git, or make it again: "
                f"snakemake --cores 2 {task} --config suite={suite} reuse=published"
            )
        return self

    def digest(self, pair: Pair) -> str:
        """Of the result's rows and pictures, and of the fingerprint that they are published under."""
        tables = {name: table[pair] for name, table in self.tables.items() if pair in table}
        # Without blank cells, so that a column can be added.
        filled = {
            name: [{key: text for key, text in row.items() if text and key != "rows"} for row in rows]
            for name, rows in tables.items()
        }
        return digest_of([filled, {path.name: file_digest(path) for path in self.panels(pair)}])

    def write_checksums(self) -> None:
        """Write the settings and the fingerprints as they now are, each with its result's digest."""
        for pair, row in self.fingerprints.items():
            self.tables[FINGERPRINTS][pair] = [row]
            row["rows"] = self.digest(pair)
        for name, columns in (("settings.csv", SETTINGS_COLUMNS), (FINGERPRINTS, FINGERPRINT_COLUMNS)):
            writer = csv.DictWriter(text := io.StringIO(), columns, lineterminator="\n")
            writer.writeheader()
            writer.writerows(row for pair in self.fingerprints for row in self.tables[name].get(pair, []))
            write_text(self.folder / name, text.getvalue())
        write_text(self.folder / ORIGIN, json.dumps({"format": FORMAT} | self.origin, indent=1) + "\n")

    def partial(self, dataset: str) -> str | None:
        """How much of `dataset` the results had, if not all."""
        return self.origin["data"].get(dataset, {}).get("partial")

    def panels(self, result: Pair) -> list[Path]:
        """The pictures of a dataset and a method, and what the paper's figures take from it."""
        return [path for path in self._panels if tuple(path.name.split(".")[:-2]) == result]

    def run(self, result: Pair) -> dict[str, Any]:
        """Writing this run's rows again gives the same text."""
        records: dict[str, dict[str, Any]] = {}
        tables = {name: table.get(result, []) for name, table in self.tables.items()}
        for row in tables["scores.csv"]:
            facts = {"seed": int(row["seed"]), "status": row["status"], "reason": row["reason"] or None}
            empty: dict[str, Any] = {"metrics": {}, "history": {}, "choices": [], "lost": {}}
            record = records.setdefault(row["seed"], facts | empty)
            record["metrics"][row["metric"]] = _number(row["value"])
            if row["status"] != record["status"]:
                record["lost"][row["metric"]] = row["reason"]
        for row in tables["costs.csv"]:
            times = {name: _number(row[name]) for name in ("seconds", "startup_seconds", "density_seconds")}
            texts = {name: row.get(name) for name in ("peak_mb", "threads", "scaling", "parameters")}
            others = {
                "borrowed_seconds": _number(row["shared_seconds"]),
                "compiled": row.get("compiled") == "1",
            }
            records[row["seed"]] |= times | texts | others
        for row in tables["curves.csv"]:
            losses = list(map(float, row["losses"].split()))
            records[row["seed"]]["history"][row["phase"]] = {"steps": [int(row["steps"])], "losses": losses}
        for row in tables["choices.csv"]:
            choice = {"settings": json.loads(row["settings"]), "merit": _number(row["merit"])}
            records[row["seed"]]["choices"].append(choice | {"chosen": row["chosen"] == "1"})
        commits = self.fingerprints[result].get("commits", "").split()
        return {
            "task": self.folder.name,
            "dataset": result[0],
            "method": result[1],
            "data": self.origin["data"][result[0]],
            "records": list(records.values()),
            "settings": next(iter(tables["settings.csv"]), None),
            "published": self.fingerprints[result],
            "made_by": [one for one in self.origin["made_by"] if not commits or commit_of(one) in commits],
        }

    def _read(self) -> None:
        if (path := self.folder / ORIGIN).exists():
            try:
                origin = json.loads(path.read_bytes())
                self.origin = origin | {name: origin[name] for name in self.origin}
            except (ValueError, TypeError, KeyError) as error:
                raise InputError(f"{path} is damaged ({error})") from error
        if self.origin.get("format", 1) > FORMAT:
            raise InputError(f"{self.folder} is from a later release; upgrade cde-bench")
        for name, table in self.tables.items():
            for row in rows_of(self.folder / name):
                if not {"dataset", "method"} <= set(row):
                    raise InputError(f"{self.folder / name} has lost its header")
                table.setdefault((row["dataset"], row["method"]), []).append(row)
        for pair, (row, *_) in self.tables[FINGERPRINTS].items():
            # A folder of format 1 names its data only in its origin.
            data = row.get("data") or self.origin["data"].get(pair[0], {}).get("digest", "")
            self.fingerprints[pair] = row | {"data": data}

    def _fault(self, pair: Pair) -> str | None:
        row = self.fingerprints.get(pair)
        if row is None:
            # The first release published no fingerprints.
            return f"is not in {FINGERPRINTS}" if self.fingerprints or "format" in self.origin else None
        if row.get("rows") or "format" in self.origin:
            if pair[0] not in self.origin["data"]:
                return f"has no data in {ORIGIN}"
            return (
                None if row.get("rows") == self.digest(pair) else "does not have the rows that were published"
            )
        # A folder of format 1 has no digests, so its rows can only be counted.
        scores, seeds = self.tables["scores.csv"].get(pair, []), set(map(str, range(int(row["seeds"]))))
        if any({one["seed"] for one in self.tables[name].get(pair, [])} != seeds for name in TABLES[:2]):
            return f"does not have its {len(seeds)} seed(s)"
        measures = Counter(one["seed"] for one in scores if one["status"] != "failed")
        return "has lost a row" if len(set(measures.values())) > 1 else None


def commit_of(maker: dict[str, str]) -> str:
    """The commit of a run's `maker`, as one word."""
    return maker["commit"].replace(" ", "-")


def _number(text: str) -> float | None:
    return float(text) if text else None
