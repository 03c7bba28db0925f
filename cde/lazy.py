"""Names that are imported on first use, so that `--help` and the Snakefile do not wait for torch."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def lazily(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A package's `__getattr__`. Call the table `_HOMES`: fingerprints read it to follow the names."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return find


class Forwarder:
    """An import hook that answers for a module's old path with the module itself."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self.moved = moved

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """Claim the module `name` if it has moved."""
        loader: Any = self
        return ModuleSpec(name, loader) if name in self.moved else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to the import system."""
        return None  # noqa: RET501 - None is the protocol's answer, not the lack of one

    def exec_module(self, module: ModuleType) -> None:
        """Put the module's new home in its place."""
        sys.modules[module.__name__] = import_module(self.moved[module.__name__])
