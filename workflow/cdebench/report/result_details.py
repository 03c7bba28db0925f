"""What the report's script knows of each result: its summary, each seed's values, and its settings."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cdebench.report.tables import method_label, share_text
from cdebench.results.names import DATASETS
from cdebench.results.published import Published
from cdebench.results.scores import HEADLINE, KEY, flagged, share_of, summary
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.numbers import number
from cdebench.verdicts.wording import measure_name


def result_details(results: Path, scores: pd.DataFrame) -> dict[str, Any]:
    """Numbers are formatted here, so that the script shows the same digits as the tables."""
    tasks = dict(list(scores.groupby("task", sort=False)))
    return {
        "tasks": {task: {"label": LOOKS[task].heading, "measure": HEADLINE[task]} for task in tasks},
        "measures": {name: measure_name(name) for name in scores["metric"].unique()},
        "results": [one for task, here in tasks.items() for one in _of_task(task, here, results / task)],
    }


def _of_task(task: str, scores: pd.DataFrame, folder: Path) -> list[dict[str, Any]]:
    published, found = Published(folder), {}
    warned = set(flagged(scores)[["dataset", "method"]].itertuples(index=False, name=None))
    for pair, rows in scores.groupby(["dataset", "method"], sort=False):
        seeds, share = rows.drop_duplicates("seed"), share_of(rows)
        found[pair] = {
            "task": task,
            "dataset": pair[0],
            "method": pair[1],
            "labels": {"dataset": DATASETS.get(pair[0], pair[0]), "method": method_label(task, pair[1])},
            "remarks": [f"partial data: {share_text(share)}"] * bool(share) + ["flagged"] * (pair in warned),
            "seconds": f"{seeds['seconds'].mean():.1f}",
            "seeds": seeds["seed"].tolist(),
            "chosen": _by_seed(seeds, "chosen"),
            "reasons": _by_seed(rows, "reason"),
            "measures": {},
            "setup": _setup(published, pair),
        }
    for row in summary(scores).itertuples():
        found[row.dataset, row.method]["measures"][row.metric] = {
            "mean": number(row.mean) if row.failed < row.seeds else "failed",
            "sd": number(row.sd) if row.seeds - row.failed > 1 else "",
            "failed": row.failed,
            "values": {},
        }
    for row in scores.loc[np.isfinite(scores["value"]), [*KEY, "metric", "value"]].itertuples():
        found[row.dataset, row.method]["measures"][row.metric]["values"][row.seed] = row.value
    return list(found.values())


def _by_seed(rows: pd.DataFrame, column: str) -> dict[int, str]:
    texts = zip(rows["seed"].tolist(), rows[column], strict=True) if column in rows else ()
    return {seed: text for seed, text in texts if isinstance(text, str) and text}


def _setup(published: Published, pair: tuple[str, str]) -> dict[str, str]:
    """A task folder of format 1 records neither settings nor commits."""
    setup = {}
    for row in published.tables["settings.csv"].get(pair, []):
        candidates = json.loads(row["tune"] or "null") or []
        setup = {"class": row["class"]} | {
            key: _text(value)
            for name in ("settings", "protocol")
            for key, value in json.loads(row[name] or "{}").items()
        }
        for key in dict.fromkeys(key for one in candidates for key in one):
            values = dict.fromkeys(_text(one[key]) for one in candidates if key in one)
            setup[key] = f"chosen by each seed among {', '.join(values)}"
    commits = published.fingerprints.get(pair, {}).get("commits")
    return setup | ({"trained at": commits} if commits else {})


def _text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
