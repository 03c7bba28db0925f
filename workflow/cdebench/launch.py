"""The job that runs the missing seeds of one method on one dataset, and lists them in a manifest."""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from cde.entry import run_entry
from cde.errors import InputError
from cde.files import replacing, write_text
from cdebench.planning.fingerprint import code_of
from cdebench.planning.machine import provenance


def launch(order: dict[str, Any], import_seconds: float = 0.0) -> None:
    """`import_seconds` is the start-up that another process did for this job."""
    manifest = Path(order["manifest"])
    print(f"{order['task']}: {order['method']} on {order['dataset']}, {order['seeds']} seed(s)")
    print(f"settings: {order['recipe']['settings']}", flush=True)
    paths = {seed: manifest.with_name(f"seed-{seed}.json") for seed in range(order["seeds"])}
    missing = {seed: path for seed, path in paths.items() if not path.exists()}
    if missing:
        _run_seeds(order, missing, import_seconds)
    records = [json.loads(path.read_text()) for path in paths.values()]
    described = {key: order[key] for key in ("task", "dataset", "method", "data", "recipe")}
    write_text(manifest, json.dumps(described | {"records": records}))


def launch_or_exit(order: dict[str, Any], import_seconds: float = 0.0) -> None:
    """`launch`, ending the process with a message on bad input."""
    run_entry(lambda: launch(order, import_seconds))


def _run_seeds(order: dict[str, Any], paths: dict[int, Path], import_seconds: float) -> None:
    # Imported here, so that a job whose seeds are all there ends at once.
    from importlib import import_module

    import numpy as np

    from cdebench.datasets.matrix import Matrix
    from cdebench.running.run import best_settings, run_seed

    recipe = order["recipe"]
    for module in recipe["modules"]:
        import_module(module)
    if code_of(*recipe["modules"], without=recipe["unused"]) != recipe["code"]:
        raise InputError("the code or a library changed after this run was planned; start Snakemake again")
    threads = int(os.environ.get("OMP_NUM_THREADS", "1"))
    if "torch" in recipe["code"]["libraries"] and (torch := sys.modules.get("torch")):
        torch.set_num_threads(threads)
        torch.set_flush_denormal(True)
    matrix, made_by, judge = Matrix.load(Path(order["data"]["matrix"])), provenance(), {}
    if order["judge"]:
        weights = Path(order["judge"]) / "seed-0.npz"
        if not weights.exists():
            raise InputError(f"the classifier in {order['judge']} diverged; lower its learning_rate")
        judge = dict(np.load(weights, allow_pickle=False))
    tried = [json.loads(Path(path).read_text()) for path in order["candidates"]]
    startup = import_seconds + time.process_time()
    for seed, path in paths.items():
        began = time.process_time()
        settings = best_settings(tried, seed) if tried else recipe["settings"]
        record, arrays = run_seed(recipe, settings, matrix, seed, judge, order["fits"])
        costs = {"seconds": time.process_time() - began, "startup_seconds": startup, "peak_mb": _peak_mb()}
        if arrays:
            with replacing(path.with_suffix(".npz")) as temporary:
                np.savez_compressed(temporary, allow_pickle=False, **arrays)
        # The record goes last: it is what says that the seed is done.
        context = {"seed": seed, "settings": settings, "threads": threads, "made_by": made_by}
        write_text(path, json.dumps(context | costs | record))
        print(f"\nseed {seed}: {record['status']} {record.get('reason') or record['metrics']}", flush=True)
        startup = 0.0


def _peak_mb() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )


if __name__ == "__main__":
    launch_or_exit(json.loads(sys.argv[1]))
