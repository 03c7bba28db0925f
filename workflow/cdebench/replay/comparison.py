"""Choosing which results to replay, running both sides, and comparing them."""

import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cde.errors import InputError
from cdebench.planning.plan import Plan
from cdebench.provenance.checkout import source_paths
from cdebench.provenance.checksums import file_digest
from cdebench.replay.data import Subset, subset_of
from cdebench.replay.history import export, likely_commits
from cdebench.results.published import Published
from cdebench.running.workers import job_environment
from cdebench.settings.config import load_params
from cdebench.tasks.registry import TASKS

# Up to this many results are all replayed. Beyond it, some stand for the others that have their settings.
FEW_RESULTS = 60
NO_OLD_CODE = "the code that it was published with is in no recent commit, so it cannot be replayed"
WEIGHTS = "workflow/cdebench/tasks/weights"


class Result(NamedTuple):
    """One method on one dataset of a task, in a suite."""

    suite: str
    task: str
    dataset: str
    method: str

    def __str__(self) -> str:
        return "/".join(self)


def replay(results: Collection[Result], cores: int) -> dict[Result, str]:
    """Why each of these published `results` is not shown to be the same under the present code, if so."""
    with tempfile.TemporaryDirectory() as scratch:
        return Replay(Path(scratch), cores).refusals(results)


def representatives(data: Mapping[Result, Subset]) -> list[Result]:
    """Of results that differ only in their data: the narrowest, the widest, and one with each trait."""
    ordered = sorted(data, key=lambda one: data[one].columns)
    chosen = dict.fromkeys([ordered[0], ordered[-1]])
    for result in ordered:
        if data[result].traits - {trait for one in chosen for trait in data[one].traits}:
            chosen[result] = None
    return list(chosen)


class Replay:
    """One comparison of the present code with the old, whose files lie in `scratch`."""

    def __init__(self, scratch: Path, cores: int) -> None:
        self.scratch, self.cores = scratch, cores
        self.plan = cache(lambda suite: Plan(load_params({"suite": suite, "device": "cpu"})))
        self.published = cache(lambda suite, task: Published(Path("results", suite, task)))
        self.old_code: dict[Result, Path] = {}
        # By SUITE/TASK/DATASET, and by the digest of the whole.
        self.data: dict[str, Subset] = {}
        self.subsets: dict[str, Subset] = {}

    def refusals(self, results: Collection[Result]) -> dict[Result, str]:
        """As `replay`."""
        self._find_old_code(results)
        refused = {result: NO_OLD_CODE for result in results if result not in self.old_code}
        groups = defaultdict[Any, dict[Result, Subset]](dict)
        for result in (one for one in results if one in self.old_code):
            if TASKS[result.task].judged and _has_other_weights(self.old_code[result]):
                refused[result] = "the package's feature extractors have changed"
                continue
            try:
                subset = self._subset(result)
            except InputError as error:
                refused[result] = f"it cannot be replayed: {error}"
                continue
            alike = result._replace(dataset=""), *self._recorded(result)
            groups[alike if len(results) > FEW_RESULTS else result][result] = subset
        chosen = {key: representatives(group) for key, group in groups.items()}
        refused |= self._differences([one for some in chosen.values() for one in some])
        undecided = []
        for key, group in groups.items():
            others = [one for one in group if one not in chosen[key]]
            differing = [one for one in chosen[key] if one in refused]
            if len(differing) == len(chosen[key]):
                refused |= dict.fromkeys(others, f"on {differing[0].dataset}, {refused[differing[0]]}")
            elif differing:
                undecided += others
        return refused | self._differences(undecided)

    def _row(self, result: Result) -> dict[str, str]:
        return self.published(result.suite, result.task).fingerprints[result.dataset, result.method]

    def _recorded(self, result: Result) -> list[str]:
        return [self._row(result)[name] for name in ("settings", "code")]

    def _find_old_code(self, results: Collection[Result]) -> None:
        """A commit serves a result only if its own fingerprint of it is the published one."""
        trained_at = sorted(
            {one for result in results for one in self._row(result).get("commits", "").split()}
        )
        for commit in likely_commits(trained_at):
            if not (left := [one for one in results if one not in self.old_code]):
                break
            folder = export(commit, self.scratch / commit)
            # A commit from before there were replays cannot answer.
            found, _ = self._ask(folder, {"results": list(map(str, left))})
            if served := [one for one in left if found.get(str(one)) == self._recorded(one)]:
                print(f"Commit {commit[:12]} has the old code of {len(served)} result(s)", flush=True)
                self.old_code |= dict.fromkeys(served, folder)

    def _subset(self, result: Result) -> Subset:
        """Its own, after also making that of its feature extractor."""
        plan, published = self.plan(result.suite), self.published(result.suite, result.task)
        for name in filter(None, [plan.datasets(result.task)[result.dataset].judge, result.dataset]):
            if (digest := published.origin["data"][name]["digest"]) not in self.subsets:
                self.subsets[digest] = subset_of(
                    plan, name, digest, bool(published.partial(name)), self.scratch
                )
            self.data[f"{result.suite}/{result.task}/{name}"] = self.subsets[digest]
        return self.subsets[digest]

    def _differences(self, results: list[Result]) -> dict[Result, str]:
        if not results:
            return {}
        print(f"Replaying {len(results)} result(s) with the old code and the new…", flush=True)
        # Both sides run the same results in the same order, and a dataset's results share their fits.
        shards = defaultdict[tuple[Path, int], list[Result]](list)
        places = list(dict.fromkeys(one[:3] for one in results))
        for result in results:
            shards[self.old_code[result], places.index(result[:3]) % max(1, self.cores // 2)].append(result)
        with ThreadPoolExecutor(self.cores) as pool:
            sides = [
                (shard, pool.submit(self._run, old, shard), pool.submit(self._run, Path.cwd(), shard))
                for (old, _), shard in shards.items()
            ]
        found = {
            result: _difference(old.result()[str(result)], new.result()[str(result)])
            for shard, old, new in sides
            for result in shard
        }
        return {result: why for result, why in found.items() if why}

    def _run(self, folder: Path, results: list[Result]) -> dict[str, dict[str, str]]:
        data = {name: {"matrix": str(one.path), "digest": one.digest} for name, one in self.data.items()}
        found, said = self._ask(folder, {"results": list(map(str, results)), "data": data})
        if not found:
            side = "present code" if folder == Path.cwd() else f"code of {folder.name[:12]}"
            raise InputError(f"the replay of the {side} failed:\n{said[-3000:]}")
        return found

    def _ask(self, folder: Path, request: dict[str, Any]) -> tuple[dict[str, Any], str]:
        """The answer of the worker in `folder`, which is empty if it failed; and all that it printed."""
        place = Path(tempfile.mkdtemp(dir=self.scratch))
        (question := place / "request.json").write_text(json.dumps(request))
        paths = os.pathsep.join(filter(None, [*source_paths(folder), os.environ.get("PYTHONPATH")]))
        done = subprocess.run(
            [sys.executable, "-m", "cdebench.replay.worker", question, answer := place / "answer.json"],
            cwd=folder,
            env=os.environ | job_environment(1) | {"PYTHONPATH": paths},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        return {} if done.returncode else json.loads(answer.read_text()), done.stdout


def _has_other_weights(old: Path) -> bool:
    """A replay cannot show this, since it trains its own classifier on its few images."""
    return any(file_digest(one) != file_digest(Path(WEIGHTS, one.name)) for one in (old / WEIGHTS).glob("*"))


def _difference(old: dict[str, str], new: dict[str, str]) -> str | None:
    """A failure shows nothing, even if both sides fail alike."""
    for side, found in (("new", new), ("old", old)):
        if "error" in found:
            return f"its replay fails with the {side} code: {found['error']}"
    parts = [name for name in old | new if old.get(name) != new.get(name)]
    return f"its {' and '.join(parts)} differ in the replay" if parts else None
