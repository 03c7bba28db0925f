"""Copying the workflow's files into a user's folder."""

import shutil
import time
from pathlib import Path

from cde.errors import InputError
from cde.files import write_text
from cdebench.layout import RULES, is_checkout, is_old, is_project, template

# An upgrade replaces the first kind, adds the second only where it is missing, and leaves the third alone.
WIRING = ("Snakefile", "dvc.yaml")
SUPPORT = (".gitignore", ".dvcignore", ".dvc/config", ".dvc/.gitignore", "claims.yaml")
SUPPORT_FOLDERS = ("profiles", "workflow/profiles", "workflow/plots")
SETTINGS = ("params.yaml", "studies")
# What an earlier version wrote, and nothing reads now.
OBSOLETE = (RULES.as_posix(), "dvc.lock", "build/stamps", "build/done")
STORES = ("data", "runs")


def claims_file() -> Path:
    """The plan for the paper's claims: this folder's, or else the one that came with the package."""
    for path in (own := Path("claims.yaml"), template() / own):
        if path.is_file():
            return path
    raise InputError(f"there is no {own} here; restore it from git, or take one from: cde-bench init DIR")


def copy_workflow(folder: Path) -> None:
    """Copy the workflow into `folder`. If a file would be overwritten, nothing is."""
    source, names = template(), _files(*WIRING, *SUPPORT, *SUPPORT_FOLDERS, *SETTINGS)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    taken = [str(name) for name in names if (folder / name).exists()]
    if taken:
        raise InputError(
            f"{folder} already has {', '.join(taken[:4])}; nothing was written. Choose a new folder"
        )
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, folder / name)


def upgrade_workflow(folder: Path) -> Path | None:
    """Bring the workflow in `folder` up to date. Returns where the files that it replaced are kept."""
    if is_checkout(folder):
        raise InputError(f"{folder} is a clone of cde-bench, which git keeps up to date")
    if not is_project(folder):
        raise InputError(f"{folder} was not made by `cde-bench init`, so there is nothing to upgrade")
    source, kept = template(), folder / "replaced" / time.strftime("%Y%m%d-%H%M%S-upgrade")
    present = [name for name in WIRING if (folder / name).exists()]
    going = [name for name in present if (folder / name).read_bytes() != (source / name).read_bytes()]
    # DVC deletes a folder that is no longer an output, unless it has changed since DVC last saw it.
    for name in (
        one for one in STORES if (folder / one).is_dir() and not (folder / one / "README.md").exists()
    ):
        shutil.copyfile(source / name / "README.md", folder / name / "README.md")
    going += [name for name in OBSOLETE if is_old(folder) and (folder / name).exists()]
    for name in going:
        (kept / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder / name, kept / name)
    for path in _files(*WIRING, *SUPPORT, *SUPPORT_FOLDERS):
        if not (folder / path).exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / path, folder / path)
    _add_ignored(folder / ".gitignore")
    return kept if going else None


def _files(*names: str) -> list[Path]:
    """The template's files of these names, and those inside folders of these names."""
    found = (path for name in names for path in [template() / name, *(template() / name).rglob("*")])
    return [path.relative_to(template()) for path in found if path.is_file()]


def _add_ignored(path: Path) -> None:
    """The user's own lines stay, but for those that would hide the plan files or show the outputs."""
    hiding = ("/build/", "!/build/done/", "!/build/stamps/")
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line not in hiding]
    ours = (template() / ".gitignore").read_text(encoding="utf-8").splitlines()
    write_text(path, "".join(f"{line}\n" for line in [*lines, *(one for one in ours if one not in lines)]))
