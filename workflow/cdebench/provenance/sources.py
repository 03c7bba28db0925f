"""One reading of each source file in a process, for the fingerprint and for the interpreter alike.

Otherwise a process could run the code that it imported a minute ago under the digest of what is on disk now.
"""

import sys
import sysconfig
from collections.abc import Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

OWN_PACKAGES = ("cde", "baselines", "cdebench")

# By module, the files of the project or of its user that this process has imported.
imported: dict[str, Path] = {}


@cache
def source_of(path: Path) -> bytes:
    """The content of `path` when this process first asked."""
    return path.read_bytes()


def is_installed(path: Path) -> bool:
    """Whether `path` belongs to Python or to an installed library, which count by their versions."""
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_library or path.is_relative_to(sysconfig.get_path("stdlib"))


def import_as_digested() -> None:
    """From now on, run each watched module from `source_of`, and never from cached bytecode."""
    if _Finder in sys.meta_path:
        return
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in OWN_PACKAGES and getattr(module, "__file__", None):
            source_of(Path(str(module.__file__)))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        imported[fullname] = path = Path(self.path).absolute()
        return self.source_to_code(source_of(path), self.path)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is not None and spec.origin and isinstance(spec.loader, SourceFileLoader):
            is_own = name.partition(".")[0] in OWN_PACKAGES
            if is_own or not is_installed(Path(spec.origin)):
                spec.loader = _Loader(name, spec.origin)
        return spec
