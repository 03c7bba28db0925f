"""`cde-bench init`: a folder in which Snakemake and DVC can run."""

import shlex
from contextlib import chdir
from pathlib import Path

from cdebench.commands.stamp import stamp
from cdebench.provenance.template import copy_workflow


def init(folder: Path) -> None:
    """Lay out the workflow in `folder`."""
    copy_workflow(folder)
    with chdir(folder):
        stamp()
    print(f"Ready. Try:\n  cd {shlex.quote(str(folder))}\n  snakemake --cores 2 --config suite=demo")
    print("For DVC, run `git init` there first.")
