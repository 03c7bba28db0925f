"""Digests of the code that a job imports, found without importing it."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from cdebench.provenance.checksums import digest_of
from cdebench.provenance.memo import recall, remember
from cdebench.provenance.sources import OWN_PACKAGES, is_installed, source_of

DISTRIBUTIONS = {"sklearn": "scikit-learn", "PIL": "pillow", "arff": "liac-arff", "ruamel": "ruamel.yaml"}
BUILT_ON = {"sklearn": ("numpy", "scipy"), "normflows": ("torch",), "pyod": ("sklearn", "numpy", "scipy")}
NOT_COMPUTING = {
    "tqdm",
    "lazy_loader",
    "threadpoolctl",
    "pydantic",
    "annotated_types",
    "filelock",
    "platformdirs",
    "safetensors",
    "requests",
    "urllib3",
}
# These say where names live, show results, or keep records whose content is verified by its digest.
NO_NUMBERS = {"cdebench", "cdebench.tasks.look", "cdebench.datasets.manifests"}
NO_NUMBERS |= {
    f"cdebench.provenance.{name}" for name in ("fingerprint", "used_files", "machine", "sources", "stores")
}


def code_of(*modules: str) -> dict[str, Any]:
    """A digest of these modules and all they import, and the versions of the libraries among them."""
    return _code_of(modules)


def files_of(*modules: str) -> list[Path]:
    """The source files behind that digest."""
    return [path for name in _reach(modules)[0] if (path := source_file(name))]


def real_name(name: str) -> str:
    """Where a module or a class is defined, if a package offers it lazily."""
    owner, _, last = name.rpartition(".")
    if not owner:
        return name
    path = source_file(owner)
    return f"{_analysis(owner, path).homes.get(last, owner) if path else owner}.{last}"


@cache
def _reach(modules: tuple[str, ...]) -> tuple[dict[str, str], set[str]]:
    """The digest of each module that these import, and the libraries among them."""
    digests: dict[str, str] = {}
    libraries: set[str] = set()
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        if name in digests or name in NO_NUMBERS or top in sys.stdlib_module_names:
            continue
        if _root(top) is None:
            libraries |= {top, *BUILT_ON.get(top, ())}
        elif (path := source_file(name)) is not None:
            found = _analysis(name, path)
            digests[name] = found.digest
            waiting += [*found.imports, name.rpartition(".")[0] or name]
            if top not in OWN_PACKAGES:
                # A user's file that holds a lazy package may take from it whatever it offers.
                packages = [(one, source_file(one)) for one in found.imports]
                waiting += [home for one, at in packages if at for home in _analysis(one, at).homes.values()]
        else:
            owner = real_name(name).rpartition(".")[0]
            waiting += [owner] if owner else []
    return digests, libraries


@cache
def _code_of(modules: tuple[str, ...]) -> dict[str, Any]:
    digests, libraries = _reach(modules)
    versions = {name: _version(name) for name in sorted(libraries - NOT_COMPUTING)}
    # An installed package that a method's class names is the code under test, and no mere library.
    named = {top: versions.get(top) for name in modules if _root(top := name.partition(".")[0]) is None}
    return {"digest": digest_of(digests | named), "libraries": {name: v for name, v in versions.items() if v}}


@cache
def _root(top: str) -> Path | None:
    """Where a package of the project or of its user lies; None for an installed library."""
    spec = PathFinder.find_spec(top, [str(Path.cwd())]) if top not in OWN_PACKAGES else None
    spec = spec if spec is not None and spec.origin else find_spec(top)
    if spec is None:
        return None
    place = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or "").removesuffix(".py"))
    return place if top in OWN_PACKAGES or not is_installed(place) else None


@cache
def source_file(module: str) -> Path | None:
    """The file of `module`; None for an installed library's."""
    top, *rest = module.split(".")
    root = _root(top)
    if root is None:
        return None
    base = root.joinpath(*rest)
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


@cache
def _version(library: str) -> str | None:
    try:
        installed = metadata.distribution(DISTRIBUTIONS.get(library, library))
    except metadata.PackageNotFoundError:
        if not (owners := metadata.packages_distributions().get(library)):
            return None
        installed = metadata.distribution(owners[0])
    # Every commit of a package that is installed from git may have the same version.
    commit = json.loads(installed.read_text("direct_url.json") or "{}").get("vcs_info", {}).get("commit_id")
    # Torch's builds for the CPU and for CUDA differ only after the plus.
    return installed.version.partition("+")[0] + f"@{commit}" * bool(commit)


class Analysis(NamedTuple):
    """What one module's source says: its digest, and what it imports."""

    digest: str
    imports: list[str]
    # For a package that imports lazily, the module of each name in its stub.
    homes: dict[str, str]


@cache
def _analysis(module: str, path: Path) -> Analysis:
    source, stub = source_of(path), source_of(typed) if (typed := path.with_suffix(".pyi")).exists() else b""
    key = hashlib.sha256(module.encode() + source + stub + source_of(Path(__file__))).hexdigest()[:24]
    # Parsing every module on every start would be most of a run that has nothing to do.
    if kept := recall(key):
        return Analysis(**kept)
    tree = ast.parse(source, str(path))
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    offered = (name.rpartition(".") for name in _imports(ast.parse(stub), package))
    homes = {name: home for home, _, name in offered if home != package and source_file(home)}
    found = Analysis(digest_of(plain(tree)), sorted(set(_imports(tree, package))), homes)
    remember(key, found._asdict())
    return found


def plain(node: Any) -> Any:
    """A syntax tree as lists, without docstrings and without the fields that Python versions differ in."""
    if isinstance(node, list):
        return [plain(item) for item in node if not _is_docstring(item) and not _is_look(item)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return ["f", *(part for part in map(plain, node.values) if part != "''")]
    if isinstance(node, ast.AST):
        fields = {name: plain(value) for name, value in ast.iter_fields(node)}
        return [
            type(node).__name__,
            {name: value for name, value in fields.items() if value not in (None, [])},
        ]
    return node


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _is_look(node: Any) -> bool:
    return (
        isinstance(node, ast.keyword) and node.arg == "look" and ast.unparse(node.value).startswith("Look(")
    )


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """Every name that an import may mean as a module, those inside functions too."""
    if isinstance(node, ast.Import):
        yield from (name for alias in node.names for name in (alias.name, alias.name.partition(".")[0]))
    elif isinstance(node, ast.ImportFrom):
        parents = package.split(".")[: len(package.split(".")) + 1 - node.level] if node.level else []
        base = ".".join([*parents, *filter(None, [node.module])])
        yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
    elif not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imports(child, package)
