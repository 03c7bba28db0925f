"""What a run ends by saying: how many of its results agree with the published ones."""

import shutil
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from cdebench.layout import template
from cdebench.planning.plan import FEATURE_EXTRACTOR, Plan
from cdebench.provenance.checksums import digest_of, file_digest, read_folder_manifest
from cdebench.provenance.fingerprint import code_of
from cdebench.provenance.machine import git
from cdebench.provenance.memo import recall, remember
from cdebench.results.published import Pair, Published

AGREES, DIFFERS = "agrees", "differs"
REUSED = "Reused and not trained, so not reproduced"
SAME_RUN = "The published runs themselves, from the cache, so not reproduced"
OTHER_SETTINGS, OTHER_DATA = "Published with other settings", "Published from other data"
UNPUBLISHED = "Not published before"
ROUNDING = "results/rounding.csv"
MOST_NAMED = 6


class Agreement:
    """Compares one run's results with those that were published before it began.

    These are the ones that came with the package, and then this folder's own. A run replaces `results/`, so
    the folder's own are read from git's last commit; only a task that git lacks is taken as the run found it.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.scratch = plan, tempfile.TemporaryDirectory()

    def set_aside(self, task: str) -> None:
        """Keep the task's published results. Call this before the run publishes its own."""
        folder, packed = Path("results", self.plan.suite, task), Path(self.scratch.name, f"{task}.zip")
        git(Path(), "archive", "-0", f"--output={packed}", "HEAD", "--", folder.as_posix())
        if zipfile.is_zipfile(packed):
            shutil.unpack_archive(packed, self.scratch.name)
        elif folder.is_dir():
            shutil.copytree(folder, self.scratch.name / folder)

    def summary(self, tasks: Iterable[str]) -> list[str]:
        """The lines for a run of these `tasks`; none if it finished none."""
        found, unfinished = defaultdict[str, list[str]](list), []
        for task in filter(self.plan.datasets, tasks):
            if read_folder_manifest(built := self.plan.output(task)) is None:
                unfinished.append(task)
                continue
            for pair, (verdict, detail) in self._verdicts(task, Published(built.parent)).items():
                found[verdict].append("/".join((task, *pair)) + detail)
        if not (total := sum(map(len, found.values()))):
            return []
        agreeing, differing = found.pop(AGREES, []), found.pop(DIFFERS, [])
        lines = [
            f"{len(agreeing):,} of {total:,} result(s) agree with the published ones within tolerance."
            if agreeing or differing
            else f"None of the {total:,} result(s) could be compared with a published one."
        ]
        if differing:
            lines += [f"Out of tolerance ({len(differing):,}):", *(f"  {line}" for line in differing)]
        for why, names in found.items():
            more = f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
            lines.append(f"{why} ({len(names):,}): {', '.join(names[:MOST_NAMED])}{more}")
        return lines + [f"Not counted, since they did not finish: {', '.join(unfinished)}"] * bool(unfinished)

    def _verdicts(self, task: str, fresh: Published) -> dict[Pair, tuple[str, str]]:
        """For each result, one of the verdicts above, and what differs."""
        reused = {tuple(name.split("/")[1:]) for name in fresh.origin["reused"]}
        # The feature extractor usually has the package's weights, so its score reproduces nothing.
        results = [pair for pair in fresh.fingerprints if pair[1] != FEATURE_EXTRACTOR]
        verdicts = {pair: (REUSED if pair in reused else UNPUBLISHED, "") for pair in results}
        # In a clone, the package's results are the ones that the run has just replaced.
        roots = [template()] * (template().resolve() != Path().resolve()) + [Path(self.scratch.name)]
        for root in roots:
            if not (
                left := [pair for pair in verdicts if verdicts[pair][0] not in (AGREES, DIFFERS, REUSED)]
            ):
                break
            published = Published(root / "results" / self.plan.suite / task)
            known = [pair for pair in left if pair in published.fingerprints and not published.faults]
            obstacles = {pair: _obstacle(published, fresh, pair) for pair in known}
            verdicts |= {
                pair: (why, "") for pair, why in obstacles.items() if why and verdicts[pair][0] == UNPUBLISHED
            }
            if pairs := [pair for pair, why in obstacles.items() if not why]:
                for pair, moved in zip(pairs, self._moved(published, fresh, pairs), strict=True):
                    others = f"; also {', '.join(line.partition(':')[0] for line in moved[1:])}" * (
                        len(moved) > 1
                    )
                    verdicts[pair] = (DIFFERS, f"/{moved[0]}{others}") if moved else (AGREES, "")
        return verdicts

    def _moved(self, published: Published, fresh: Published, pairs: list[Pair]) -> list[list[str]]:
        """For each result, a line for each measure that is out of tolerance, by the rules of `check`."""
        rounding = next((path for path in (Path(ROUNDING), template() / ROUNDING) if path.exists()), None)
        rows = [sorted(one.fingerprints.items()) for one in (published, fresh)]
        key = digest_of([self.plan.suite, rows, pairs, rounding and file_digest(rounding), code_of(__name__)])
        # Remembered, so that a run that has nothing to do stays quick.
        if kept := recall(key):
            return kept["moved"]
        from cdebench.regression.differences import differences, vanished
        from cdebench.regression.retraining import tolerances_in
        from cdebench.results.reading import read_task
        from cdebench.results.scores import read_csv

        before, now, moved = read_task(published.folder), read_task(fresh.folder), []
        tolerances = tolerances_in(Plan(self.plan.params), before, read_csv(rounding) if rounding else None)
        old_rows, new_rows = (scores.groupby(["dataset", "method"]) for scores in (before, now))
        for pair in pairs:
            old, new = old_rows.get_group(pair), new_rows.get_group(pair)
            # A part may have fewer seeds, or more.
            old, new = old[old["seed"].isin(new["seed"])], new[new["seed"].isin(old["seed"])]
            moved.append(
                [line.split("/", 3)[3] for line in differences(tolerances, new) + vanished(old, new)]
            )
        remember(key, {"moved": moved})
        return moved


def _obstacle(published: Published, fresh: Published, pair: Pair) -> str | None:
    """Why agreement would show nothing. Other code is no obstacle, and neither is another machine."""
    then, now = published.fingerprints[pair], fresh.fingerprints[pair]
    if then["settings"] != now["settings"]:
        return OTHER_SETTINGS
    if then["data"] != now["data"]:
        return OTHER_DATA
    # A seed that is trained again has other timings. A cached one, or one from `dvc pull`, has the same.
    seeds = zip(published.tables["costs.csv"][pair], fresh.tables["costs.csv"][pair], strict=False)
    has_same_commit = set(then.get("commits", "").split()) & set(now["commits"].split())
    return SAME_RUN if has_same_commit and all(old == new for old, new in seeds) else None
