"""Released names that nothing in the project uses."""

import inspect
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


def keywords_of(cls: type, settings: dict[str, Any], is_made: bool) -> list[str] | None:
    """The settings that the class takes; None if it takes any. `declared_by` has replaced it."""
    from cdebench.api.methods import check_complete

    if not is_made:
        check_complete(cls, settings)
    parameters = inspect.signature(cls).parameters.values()
    named = [one.name for one in parameters if one.kind is not one.VAR_POSITIONAL]
    return None if any(one.kind is one.VAR_KEYWORD for one in parameters) else named


def judge_claims(scores: Any) -> list[tuple[Any, Any, Any]]:
    """Each claim with its verdicts on `cde` and on `cde-r`. `verdicts_of` has replaced it."""
    from cdebench.verdicts.claims import claims, verdicts_of

    judged = ((claim, verdicts_of(claim, scores)) for claim in claims())
    return [(claim, verdicts["cde"], verdicts.get("cde-r")) for claim, verdicts in judged]
