"""Where the workflow's own files are, and whether a folder is a project. It imports next to nothing."""

import sys
from importlib.util import find_spec
from pathlib import Path

RULES = Path("workflow/rules")
OLD_FOLDER = (
    "Error: this folder was made by an earlier cde-bench. To bring it up to date, with its settings, "
    "results and runs left alone, run: cde-bench init --upgrade ."
)


def template() -> Path:
    """The wheel's copy of the workflow, or else the checkout that this code is in."""
    package = Path(__file__).parent
    packed = package.with_name("cdebench_template")
    return packed if (packed / "Snakefile").exists() else package.parents[1]


def rules() -> str:
    """The path of the benchmark's Snakemake rules, for a Snakefile's `include`."""
    return str((Path.cwd() if is_checkout(Path()) else template()) / RULES / "all.smk")


def is_checkout(folder: Path) -> bool:
    """Whether `folder` has the project's source, as a clone does."""
    return all((folder / place / "__init__.py").is_file() for place in ("workflow/cdebench", "cde"))


def is_project(folder: Path) -> bool:
    """Whether `folder` is a clone, or was made by `cde-bench init`."""
    return (folder / "params.yaml").is_file() and (_says(folder / "Snakefile", b"cdebench") or is_old(folder))


def is_old(folder: Path) -> bool:
    """Whether `folder` has its own copy of the rules, which imports this package's internals."""
    return _says(folder / RULES / "common.smk", b"Plan(load_params(") and not is_checkout(folder)


def refuse_old_folder() -> None:
    """End the process in such a folder, and say how to upgrade it."""
    if is_old(Path()):
        sys.exit(OLD_FOLDER)


def refuse_hidden_packages() -> None:
    """Name a file of the user's that Python would import in place of one of our packages."""
    for package, module in (("baselines", "adapter.py"), ("cde", "limits.py")):
        spec = find_spec(package)
        if spec and spec.origin and not (found := Path(spec.origin)).with_name(module).exists():
            raise ImportError(f"{found} hides the package `{package}` that cde-bench needs; rename it")


def _says(path: Path, text: bytes) -> bool:
    return path.is_file() and text in path.read_bytes()
