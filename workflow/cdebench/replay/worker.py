"""One side of a replay: `python -m cdebench.replay.worker REQUEST ANSWER`, in the folder of that code.

Each side runs its own copy of this package, so the two files are an interface between commits. A change
to what is run or compared must be committed by itself, since it makes the two sides differ.

The request has `results`, as SUITE/TASK/DATASET/METHOD, and for each the answer has the digests of its
settings and code. If the request also has `data`, the answer has the digests of each result's shortened run.
"""

import hashlib
import json
import os
import sys
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from cde.errors import InputError
from cdebench.planning import jobs
from cdebench.planning.plan import Plan
from cdebench.provenance.checksums import digest_of, read_checksummed, write_checksummed
from cdebench.provenance.results import result_digests
from cdebench.provenance.sources import import_as_digested
from cdebench.provenance.stored_seeds import seed_path
from cdebench.replay import shortening
from cdebench.settings.config import load_params

MOST_CANDIDATES = 2


@cache
def _plan(suite: str) -> Plan:
    return Plan(load_params({"suite": suite, "device": "cpu", "reuse": "nothing"}))


def identify(result: str) -> list[str] | None:
    """The digests of the result's settings and code here; None if there is no such result."""
    suite, task, dataset, method = result.split("/")
    try:
        return list(result_digests(_plan(suite).run_config(task, dataset, method)))
    except (InputError, KeyError):
        return None


def replay(results: list[str], data: dict[str, dict[str, Any]], scratch: Path) -> dict[str, Any]:
    """Run the first seed of each result on `data`, which has a subset for each SUITE/TASK/DATASET."""
    # A shortened run must never reach the real cache.
    with patch.multiple(jobs, RUNS=scratch / "runs", FITS=scratch / "fits"):
        planned = {result: _job(result, data, scratch) for result in results}
        jobs.share_fits(list(planned.values()))
    assert all(job.folder.is_relative_to(scratch) for job in planned.values())
    shortening.shorten({name for job in planned.values() for name in job.run_config["code"]["libraries"]})
    done: dict[str, dict[str, str]] = {}

    def run(job: jobs.Job) -> dict[str, str]:
        if job.manifest not in done:
            failed = [found for found in map(run, job.needs) if "error" in found]
            done[job.manifest] = failed[0] if failed and not job.leader else _run(job)
        return done[job.manifest]

    return {result: run(job) for result, job in planned.items()}


def _job(result: str, data: dict[str, dict[str, Any]], scratch: Path) -> jobs.Job:
    suite, task, dataset, method = result.split("/")

    def data_manifest(name: str) -> Path:
        write_checksummed(
            path := scratch / "manifest.json", data[f"{suite}/{task}/{name}"] | {"partial": None}
        )
        return path

    with patch.object(plan := _plan(suite), "data_manifest", data_manifest):
        return _shorter(next(job for job in plan.dataset_jobs(task, dataset) if job.method == method))


def _shorter(job: jobs.Job) -> jobs.Job:
    protocol = {
        key: min(value, shortening.PROTOCOL[key]) if key in shortening.PROTOCOL else value
        for key, value in job.run_config["protocol"].items()
    }
    return replace(
        job,
        seeds=1,
        run_config=job.run_config | {"protocol": protocol},
        judge=job.judge and _shorter(job.judge),
        candidates=list(map(_shorter, job.candidates[:MOST_CANDIDATES])),
    )


def _run(job: jobs.Job) -> dict[str, str]:
    """Through `launch`, as a real job goes. Its record has no raw answers, so those are caught on the way."""
    from cdebench.running import launch, run

    answers, finish_seed = hashlib.sha256(), run.finish_seed

    def finish(*given: Any) -> run.Finished:
        if outcome := (finished := finish_seed(*given)).outcome:
            for array in (*(outcome.seen() if outcome.seen else ()), *outcome.arrays.values()):
                if array is not None:
                    answers.update(f"{array.dtype} {array.shape}".encode() + np.asarray(array).tobytes())
        return finished

    shortening.lengths.clear()
    shortening.losses.clear()
    try:
        with patch.object(run, "finish_seed", finish), patch.object(launch, "provenance", dict):
            launch.launch(job.job_spec())
    except Exception as error:  # noqa: BLE001 - it is reported, and the result is not accepted
        return {"error": f"{type(error).__name__}: {error}".splitlines()[0]}
    record = read_checksummed(seed_path(job.folder, 0))
    assert record is not None
    if record["status"] == "failed":
        return {"error": record["reason"]}
    histories = [phase["losses"] for phase in record["history"].values()]
    choices = [[one["merit"], one["chosen"]] for one in record.get("choices", [])]
    return {
        "numbers of steps": digest_of(shortening.lengths),
        "losses": digest_of([shortening.losses, histories]),
        "answers": answers.hexdigest(),
        "scores": digest_of([record["metrics"], record["status"], choices]),
    }


def main(request: Path, answer: Path) -> None:
    """Read the `request`, and write the `answer`. Runs are stored beside that."""
    import_as_digested()
    asked = json.loads(request.read_text())
    if "data" in asked:
        # Fits that are cut short warn that they have not converged.
        warnings.simplefilter("ignore")
        found = replay(asked["results"], asked["data"], answer.parent)
    else:
        found = {result: identify(result) for result in asked["results"]}
    answer.write_text(json.dumps(found))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
    # Unloading torch takes a second, and nothing is left to save.
    sys.stdout.flush()
    os._exit(0)
