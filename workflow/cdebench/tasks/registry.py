"""The tasks: every `TASK` that a module of this package defines."""

import pkgutil
from importlib import import_module

from cdebench import tasks
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task

# The classifier is a step of `sampling`, and importing it imports torch.
_NO_TASKS = ("registry", "classifier", "published_weights")
_MODULES = [
    import_module(f"{tasks.__name__}.{one.name}")
    for one in pkgutil.iter_modules(tasks.__path__)
    if one.name not in _NO_TASKS
]
_FOUND = [module.TASK for module in _MODULES if isinstance(getattr(module, "TASK", None), Task)]
LOOKS: dict[str, Look] = dict(
    sorted(((task.name, task.look) for task in _FOUND if task.look), key=lambda one: (one[1].place, one[0]))
)
TASKS: dict[str, Task] = {name: task for name in LOOKS for task in _FOUND if task.name == name}
HEADLINE = {name: look.headline for name, look in LOOKS.items()}
HIGHER_IS_BETTER = {metric for look in LOOKS.values() for metric in look.higher_is_better}
