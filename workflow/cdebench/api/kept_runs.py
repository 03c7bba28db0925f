"""Finding a seed whose model the pipeline has kept, in this folder or among what `dvc pull` brought."""

import warnings
from pathlib import Path
from typing import Any

from cdebench.planning.jobs import RUNS, cache_key
from cdebench.provenance.checksums import read_checksummed
from cdebench.provenance.results import result_digests
from cdebench.provenance.stored_seeds import fault_of
from cdebench.provenance.stores import other_stores


def kept_seed(
    run_config: dict[str, Any], task: str, dataset: str, data_digest: str, seed: int
) -> tuple[dict[str, Any], Path] | None:
    """The record and the folder of a seed with these settings, code and data, if it has its model.

    The device and the libraries' versions need not match, so that a cluster's models open on a laptop.
    """
    runs = [
        (path.parent, run)
        for store in (Path(), *other_stores())
        for path in sorted((store / RUNS / task / dataset).glob("*/*/seeds-*.json"))
        if (run := read_checksummed(path))
        and run["data"]["digest"] == data_digest
        and not run["run_config"]["folds"]
        and result_digests(run["run_config"]) == result_digests(run_config)
    ]
    # This machine's own go first.
    for folder, run in sorted(runs, key=lambda one: _machine(one[1]["run_config"]) != _machine(run_config)):
        for record in run["records"][seed : seed + 1]:
            if record.get("models"):
                if not (fault := fault_of(record, folder)):
                    return record, folder
                warnings.warn(f"The kept model of seed {seed} in {folder} is not used: {fault}", stacklevel=3)
    return None


def _machine(run_config: dict[str, Any]) -> tuple[Any, ...]:
    return cache_key(run_config)["device"], run_config["code"]["libraries"]
