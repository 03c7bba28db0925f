"""The project as it was at earlier commits."""

import io
import subprocess
import tarfile
from collections.abc import Iterable
from pathlib import Path

from cdebench.provenance.checkout import lend_own_files
from cdebench.provenance.machine import git

LATEST_COMMITS = 20


def likely_commits(trained_at: Iterable[str]) -> list[str]:
    """Where the code that stands for the published results may be, the likeliest first."""
    here = Path()
    # Tasks may have been recorded at different commits.
    recorded = git(here, "rev-list", f"-{LATEST_COMMITS}", "HEAD", "--", "results/*/fingerprints.csv").split()
    # Results from uncommitted code name the commit before theirs.
    named = ["HEAD", *recorded[:1], *(one.removesuffix("+changes") for one in trained_at)]
    found = [git(here, "rev-parse", "--verify", "--quiet", f"{name}^{{commit}}") for name in named if name]
    latest = git(here, "rev-list", f"-{LATEST_COMMITS}", "HEAD", "--", "*.py").split()
    return list(dict.fromkeys(filter(None, [*found, *recorded, *latest])))


def export(commit: str, folder: Path) -> Path:
    """Lay out the commit's files in `folder`, with links to the user's files that git does not hold."""
    command = ["git", "archive", commit, "--", ".", ":(exclude)results"]
    packed = subprocess.run(command, capture_output=True, check=False).stdout
    folder.mkdir(parents=True)
    # A commit from before this folder existed has nothing, and then matches no result.
    if packed:
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="tar")
        lend_own_files(Path(), folder)
    return folder
