"""The job that runs the missing seeds of one method on one dataset, and lists them in a manifest.

A run's fingerprint starts here.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from cde.entry import run_entry
from cde.errors import InputError
from cde.files import replacing
from cdebench.provenance.checksums import file_digest, read_checksummed, write_checksummed
from cdebench.provenance.fingerprint import code_of, files_of
from cdebench.provenance.machine import provenance
from cdebench.provenance.sources import import_as_digested
from cdebench.provenance.stored_seeds import fault_of, seed_path
from cdebench.provenance.stores import keep_in_workspace
from cdebench.provenance.used_files import watching


def launch(job_spec: dict[str, Any]) -> None:
    """Train the seeds that are missing, and write the manifest."""
    manifest = Path(job_spec["manifest"])
    print(f"{job_spec['task']}: {job_spec['method']} on {job_spec['dataset']}, {job_spec['seeds']} seed(s)")
    print(f"settings: {job_spec['run_config']['settings']}", flush=True)
    paths = {seed: seed_path(manifest.parent, seed) for seed in range(job_spec["seeds"])}
    missing = {
        seed: path for seed, path in paths.items() if fault_of(read_checksummed(path), manifest.parent)
    }
    if missing:
        _run_seeds(job_spec, missing)
    described = {key: job_spec[key] for key in ("task", "dataset", "method", "data", "run_config")}
    write_checksummed(manifest, described | {"records": list(map(read_checksummed, paths.values()))})
    keep_in_workspace(manifest.parent)


def launch_or_exit(job_spec: dict[str, Any]) -> None:
    """`launch`, ending the process with a message on bad input."""
    run_entry(lambda: launch(job_spec))


def _run_seeds(job_spec: dict[str, Any], paths: dict[int, Path]) -> None:
    run_config = job_spec["run_config"]
    # From here on, whatever is imported is the very text that this digest is of.
    import_as_digested()
    if code_of(*run_config["modules"]) != run_config["code"]:
        raise InputError("the code or a library changed after this run was planned; start Snakemake again")
    # Imported here, so that a job whose seeds are all there ends at once.
    import numpy as np

    from cdebench.datasets.manifests import matrix_of
    from cdebench.running.numerics import as_in_a_job, device_name
    from cdebench.running.run import best_settings, run_seed

    threads, watched = int(os.environ.get("OMP_NUM_THREADS", "1")), files_of(*run_config["modules"])
    matrix, made_by, judge = matrix_of(job_spec["data"]), provenance(), {}
    if job_spec["judge"]:
        weights = seed_path(Path(job_spec["judge"]), 0).with_suffix(".npz")
        if not weights.exists():
            raise InputError(f"the classifier in {job_spec['judge']} diverged; lower its learning_rate")
        judge = dict(np.load(weights, allow_pickle=False))
    tried = [json.loads(Path(path).read_text()) for path in job_spec["candidates"]]
    with as_in_a_job(run_config, threads):
        startup = _seconds()
        for seed, path in paths.items():
            began = _seconds()
            settings = best_settings(tried, seed) if tried else run_config["settings"]
            with watching([settings, run_config.get("tune")], watched) as used_files:
                keep = path.with_suffix(".cde")
                record, arrays = run_seed(run_config, settings, matrix, seed, judge, job_spec["fits"], keep)
            record |= {"seconds": _seconds() - began, "startup_seconds": startup, "peak_mb": _peak_mb()}
            if tried:
                record["choices"] = _searched(tried, seed, settings, record.get("choices", []))
            if arrays:
                with replacing(path.with_suffix(".npz")) as temporary:
                    np.savez_compressed(temporary, allow_pickle=False, **arrays)
                record["arrays"] = file_digest(path.with_suffix(".npz"))
            how = {"device": device_name(run_config["device"]), "steps": _steps(record)}
            context = {"seed": seed, "settings": settings, "threads": threads, "helpers": used_files}
            # The record goes last: it is what says that the seed is done.
            write_checksummed(path, context | {"made_by": made_by | how} | record)
            keep_in_workspace(path.parent)
            print(
                f"\nseed {seed}: {record['status']} {record.get('reason') or record['metrics']}", flush=True
            )
            startup = 0.0


def _searched(
    tried: list[dict[str, Any]], seed: int, best: dict[str, Any], tuned: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """A search's candidates, with minus their error on the folds; then those that the best one tuned."""
    choices, every = [], [run["run_config"]["settings"] for run in tried]
    searched = [key for key in best if any(one.get(key) != best[key] for one in every)]
    for settings, run in zip(every, tried, strict=True):
        error = run["records"][seed]["metrics"]["mae"]
        choice = {
            "settings": {key: settings[key] for key in searched},
            "merit": None if error is None else -error,
        }
        choices.append(choice | {"chosen": settings is best})
    return choices + tuned


def _steps(record: dict[str, Any]) -> str:
    return "compiled" if record.get("compiled") else "plain"


def _seconds() -> float:
    """CPU time, with that of child processes such as the compiler."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _peak_mb() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )
