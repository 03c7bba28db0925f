"""The workflow's own files, and copying them into a folder."""

import shutil
from pathlib import Path

from cde.errors import InputError

PARTS = (
    *("Snakefile", "params.yaml", "claims.yaml", "dvc.yaml"),
    *(".gitignore", ".dvcignore", ".dvc/config", ".dvc/.gitignore"),
)
FOLDERS = ("studies", "profiles", "workflow/rules", "workflow/profiles", "workflow/plots")


def template() -> Path:
    """The wheel's copy of the workflow, or else the checkout that this code is in."""
    package = Path(__file__).parents[1]
    packed = package.with_name("cdebench_template")
    return packed if (packed / "Snakefile").exists() else package.parents[1]


def claims_file() -> Path:
    """The plan for the paper's claims: this folder's, or else the one that came with the package."""
    for path in (own := Path("claims.yaml"), template() / own):
        if path.is_file():
            return path
    raise InputError(f"there is no {own} here; restore it from git, or take one from: cde-bench init DIR")


def copy_workflow(folder: Path) -> None:
    """Copy the workflow into `folder`. If a file would be overwritten, nothing is."""
    source = template()
    inside = [
        path.relative_to(source) for name in FOLDERS for path in (source / name).rglob("*") if path.is_file()
    ]
    names = [*map(Path, PARTS), *inside]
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


def has_released_stages() -> bool:
    """Whether `dvc.yaml` is from a release's `init`. Its stages need a folder even for an absent task."""
    stages = Path("dvc.yaml")
    return stages.exists() and "results/${suite}/imputation:" in stages.read_text(encoding="utf-8")
