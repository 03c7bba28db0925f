"""Names that are imported on first use, so that `--help` and the Snakefile do not wait for torch."""

import pkgutil
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# The new home of every module that a `Forwarder` answers for; fingerprints follow these.
FORWARDED: dict[str, str] = {}


def lazily(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A package's `__getattr__`. Call the table `_HOMES`: fingerprints read it to follow the names."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return find


class Forwarder:
    """An import hook that answers for a module's old path with the module itself.

    `renamed` has the new place of each name that has left a module which is still there.
    """

    def __init__(self, moved: Mapping[str, str], renamed: Mapping[str, str] = {}) -> None:
        self.moved, self.renamed = moved, renamed
        self.left = {name.rpartition(".")[0] for name in renamed}
        FORWARDED.update(moved)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """Claim the module `name` if it has moved, or if one of its names has."""
        if name in self.moved:
            loader: Any = self
            return ModuleSpec(name, loader)
        if name not in self.left:
            return None
        others = (one.find_spec(name, path, target) for one in sys.meta_path if one is not self)
        spec: Any = next(filter(None, others))
        run = spec.loader.exec_module

        def run_and_forward(module: ModuleType) -> None:
            run(module)
            vars(module)["__getattr__"] = partial(self.find, name)

        spec.loader.exec_module = run_and_forward
        return spec

    def find(self, module: str, name: str) -> Any:
        """What `module` once offered under this `name`."""
        if f"{module}.{name}" not in self.renamed:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return pkgutil.resolve_name(self.renamed[f"{module}.{name}"])

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to the import system."""
        return None  # noqa: RET501 - None is the protocol's answer, not the lack of one

    def exec_module(self, module: ModuleType) -> None:
        """Put the module's new home in its place."""
        sys.modules[module.__name__] = import_module(self.moved[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """For `python -m` with the old path."""
        line = f"__import__('runpy').run_module({self.moved[name]!r}, run_name='__main__')"
        return compile(line, name, "exec")
