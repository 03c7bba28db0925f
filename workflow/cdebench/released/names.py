"""Released names that nothing in the project uses."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cde.lazy import Forwarder
from cdebench.released import MOVED, RENAMED
from cdebench.tasks import registry

TASKS = {
    name: (task.run.__module__.rpartition(".")[2], dict(task.protocol))
    for name, task in registry.TASKS.items()
}


def released_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that some released name has left."""
    return partial(Forwarder(MOVED, RENAMED).find, MOVED.get(module, module))


def judge_claims(scores: Any) -> list[tuple[Any, Any, Any]]:
    """Each claim with its verdicts on `cde` and on `cde-r`. `verdicts_of` has replaced it."""
    from cdebench.verdicts.claims import CLAIMS, verdicts_of

    judged = ((claim, verdicts_of(claim, scores)) for claim in CLAIMS)
    return [(claim, verdicts["cde"], verdicts.get("cde-r")) for claim, verdicts in judged]
