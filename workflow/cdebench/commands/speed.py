"""`cde-bench speed`: every cost that the docs state, each beside what it is compared with."""

import os
from importlib import import_module

from cde.errors import InputError
from cdebench.provenance.machine import provenance

HOMES = {
    "density": "kernels",
    "step": "kernels",
    "compiled": "compiling",
    "overhead": "workflow",
    "idle": "workflow",
    "dvc": "workflow",
    "check": "workflow",
    "file": "files",
    "small": "small",
    "small-real": "small",
    "busy": "small",
}


def speed(only: list[str], threads: int) -> None:
    """Print the table of the measurements named in `only`, on this many `threads`."""
    # Before numpy and torch are imported, and for the processes that this starts.
    os.environ.update(
        dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], str(threads))
    )
    made_by = provenance()
    print(f"{made_by['hardware']}, {threads} thread(s), torch {made_by['torch']}; CPU time.\n")
    print("| work | time | against | its time | ratio |\n| --- | --- | --- | --- | --- |")
    for name in only:
        measure = getattr(
            import_module(f"cdebench.speed.{HOMES.get(name, 'models')}"), name.replace("-", "_")
        )
        try:
            for row in measure():
                print(row if isinstance(row, str) else row.markdown(), flush=True)
        except InputError as error:
            print(f"| {name} | not measured: {str(error).splitlines()[0]} | | | |")
