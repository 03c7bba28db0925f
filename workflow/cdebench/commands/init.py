"""`cde-bench init`: a folder in which Snakemake and DVC can run, and GitHub can check the results."""

import json
import shlex
from contextlib import chdir
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

from cde.files import write_text
from cdebench.commands.stamp import stamp
from cdebench.layout import template
from cdebench.provenance.project_files import copy_workflow, upgrade_workflow

REQUIREMENTS, CHECK = Path("requirements.txt"), Path(".github/workflows/cde-bench.yml")
HEADING = "# What the check on GitHub installs: cde-bench, and the libraries of your own methods.\n"
WHERE = "# Add the address of a wheel or of a repository, as in: cde-bench @ git+https://HOST/PATH@COMMIT\n"


def init(folder: Path, upgrade: bool = False) -> None:
    """Lay out the workflow in `folder`, or `upgrade` the one that is there."""
    if upgrade:
        if kept := upgrade_workflow(folder):
            print(f"The files that were replaced are kept in {kept}, in case you had edited them.")
        with chdir(folder):
            stamp()
        print(f"{folder} is up to date.")
        return
    copy_workflow(folder)
    requirement = _requirement()
    with chdir(folder):
        stamp()
        if not CHECK.exists():
            write_text(CHECK, (template() / "workflow/github/check.yml").read_text(encoding="utf-8"))
        if is_new := not REQUIREMENTS.exists():
            write_text(REQUIREMENTS, HEADING + (requirement or WHERE))
    print(f"Ready. Try:\n  cd {shlex.quote(str(folder))}\n  snakemake --cores 2 --config suite=demo")
    print("For DVC, run `git init` there first.")
    if not (is_new and requirement):
        print(f"For the check on GitHub, say in {REQUIREMENTS} where cde-bench is installed from.")


def _requirement() -> str:
    """The line that installs this very version; none if it came from a place that only this machine has."""
    source = json.loads(metadata.distribution("cde-bench").read_text("direct_url.json") or "{}")
    address, vcs = urlsplit(source.get("url", "")), source.get("vcs_info")
    if address.scheme != "https" or address.username:
        return ""
    return (
        f"cde-bench @ {vcs['vcs']}+{source['url']}@{vcs['commit_id']}\n"
        if vcs
        else f"cde-bench @ {source['url']}\n"
    )
