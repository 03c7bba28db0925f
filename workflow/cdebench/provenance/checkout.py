"""Running the source that lies in the working folder, whichever copy is installed.

DVC runs a queued or temporary experiment in a copy of the checkout, with the workspace's environment.
"""

import os
import sys
from pathlib import Path

from cdebench.provenance.sources import OWN_PACKAGES


def use_this_checkout() -> bool:
    """If the folder has other source than was imported, switch to it here and in child processes.

    Returns whether it did; then whatever was imported of the project must be imported again.
    """
    here = Path.cwd().resolve()
    package = here / "workflow/cdebench"
    is_checkout = all((place / "__init__.py").is_file() for place in (package, here / "cde"))
    if not is_checkout or Path(__file__).resolve().is_relative_to(package.resolve()):
        return False
    sys.path[:0] = first = [str(here), str(package.parent)]
    os.environ["PYTHONPATH"] = os.pathsep.join([*first, *filter(None, [os.environ.get("PYTHONPATH")])])
    sys.meta_path[:] = [one for one in sys.meta_path if type(one).__module__ != "cde.lazy"]
    for name in [name for name in sys.modules if name.partition(".")[0] in OWN_PACKAGES]:
        del sys.modules[name]
    return True
