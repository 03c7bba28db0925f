"""The tasks: every file of this folder whose `Task` has a look."""

from pathlib import Path

from cdebench.tasks.look import Look
from cdebench.tasks.task import Task, task_in

# Read before they are imported, since the classifier's file imports torch.
_FOUND = [
    task_in(f"{__package__}.{path.stem}")
    for path in Path(__file__).parent.glob("*.py")
    if path.stem != "registry" and "look=Look(" in path.read_text(encoding="utf-8")
]
LOOKS: dict[str, Look] = dict(
    sorted(((task.name, task.look) for task in _FOUND if task.look), key=lambda one: (one[1].place, one[0]))
)
TASKS: dict[str, Task] = {name: task for name in LOOKS for task in _FOUND if task.name == name}
HEADLINE = {name: look.headline for name, look in LOOKS.items()}
HIGHER_IS_BETTER = {metric for look in LOOKS.values() for metric in look.higher_is_better}
