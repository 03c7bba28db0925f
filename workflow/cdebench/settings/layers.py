"""A method's settings on one dataset, and the keys of `params.yaml` that they come from."""

from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from itertools import product
from typing import Any, NamedTuple

from cde.errors import InputError
from cdebench.settings.schema import DatasetEntry, Method, Params, Range, Settings, TaskEntry


class Given(NamedTuple):
    """One value for a setting, and where it is written. Of several for one setting, the last wins."""

    setting: str
    value: Any
    key: str


def known(where: str, name: str, choices: Collection[str]) -> None:
    """Refuse a `name` that is not among `choices`, suggesting the nearest. `where` is its key."""
    if name not in choices:
        close = get_close_matches(name, list(choices), n=1)
        hint = (
            f"did you mean {close[0]}?"
            if close
            else "choose from: " + (", ".join(sorted(choices)) or "nothing")
        )
        raise InputError(f"{where}: {name} is not known; {hint}")


def resolve_method(params: Params, name: str, seen: tuple[str, ...] = ()) -> Method:
    """The method with whatever it takes from the one that it is `like`, or `varies`."""
    method = params.methods[name]
    parent = method.like or method.varies
    if method.like and method.varies:
        raise InputError(f"methods.{name} has both `like` and `varies`; leave one out")
    if not (method.class_path or parent) or name in seen:
        raise InputError(f"methods.{name} needs either `class`, or a `like` or `varies` that leads to one")
    if (method.times and not method.varies) or (method.varies and method.shares is not None):
        raise InputError(f"methods.{name}: `times` needs `varies`, and `shares` does not go with it")
    if parent is None:
        return method
    known(f"methods.{name}.{'like' if method.like else 'varies'}", parent, params.methods)
    base = resolve_method(params, parent, (*seen, name))
    # What makes a variant differ must not be undone by a shared value.
    inherited = [key for key in base.shares or [] if key not in method.settings]
    shares = inherited if method.shares is None else method.shares
    own = {"class_path": method.class_path or base.class_path, "settings": base.settings | method.settings}
    return base.model_copy(update=own | {"shares": shares})


def lineage(params: Params, name: str) -> list[str]:
    """The method, after those that it is made from."""
    parent = params.methods[name].like or params.methods[name].varies
    return [*(lineage(params, parent) if parent else []), name]


def layers(
    params: Params, name: str, task: TaskEntry, entry: DatasetEntry, places: tuple[str, str] = ("", "")
) -> list[Given]:
    """Every value that the method is given, in order. `places` are the keys of the task and of the entry."""
    method, shares = params.methods[name], resolve_method(params, name).shares or []
    if method.varies is None:
        found = [one for each in lineage(params, name) for one in _own(params, each)]
        return [*found, *_of_levels(name, shares, task, entry, places)]
    found = [*layers(params, method.varies, task, entry, places), *_own(params, name)]
    for key, factor in method.times.items():
        if not isinstance(value := _winners(found).get(key), int | float):
            raise InputError(f"methods.{name}.times: {method.varies} is given no number for {key}")
        found.append(Given(key, value * factor, f"methods.{name}.times.{key}"))
    return [*found, *_of_levels(name, [], task, entry, places)]


def _own(params: Params, name: str) -> Iterator[Given]:
    for key, value in params.methods[name].settings.items():
        yield Given(key, value, f"methods.{name}.settings.{key}")


def _of_levels(
    name: str, shares: list[str], task: TaskEntry, entry: DatasetEntry, places: tuple[str, str] = ("", "")
) -> Iterator[Given]:
    levels: list[TaskEntry | DatasetEntry] = [task, entry]
    for level, place in zip(levels, places, strict=True):
        for key, value in level.shared.items():
            if key in shares:
                yield Given(key, value, f"{place}.shared.{key}")
        for key, value in level.settings.get(name, {}).items():
            yield Given(key, value, f"{place}.settings.{name}.{key}")


def _winners(given: Iterator[Given] | list[Given]) -> Settings:
    return {one.setting: one.value for one in given}


def settings_in_place(params: Params, name: str, task: TaskEntry, entry: DatasetEntry) -> Settings:
    """The method's settings on this task and dataset."""
    return _winners(layers(params, name, task, entry))


def grid_of(params: Params, name: str, task: TaskEntry) -> dict[str, list[Any]]:
    """What the method tunes. A variant tunes what its parent does, less the settings that it fixes."""
    return _inherited(params, name, task.tune)


def space_of(params: Params, name: str, task: TaskEntry) -> dict[str, list[Any] | Range]:
    """What the method searches. A variant takes that from its parent in the same way."""
    return _inherited(params, name, task.search.spaces if task.search else {})


def _inherited(params: Params, name: str, by_method: Mapping[str, Settings]) -> Settings:
    method = params.methods[name]
    if name in by_method or method.varies is None:
        return by_method.get(name, {})
    parents = _inherited(params, method.varies, by_method)
    return {key: values for key, values in parents.items() if key not in method.settings}


def all_given(params: Params, suite: str, task: str, dataset: str, name: str) -> list[Given]:
    """`layers` of one result, and after them the values among which its seeds choose."""
    spec, place = params.suites[suite][task], f"suites.{suite}.{task}"
    entry = spec.datasets[dataset] or DatasetEntry()
    found = layers(params, name, spec, entry, (place, f"{place}.datasets.{dataset}"))
    for key, space in space_of(params, name, spec).items():
        value = space if isinstance(space, list) else space.model_dump()
        owner = next(
            one for one in reversed(lineage(params, name)) if spec.search and one in spec.search.spaces
        )
        found.append(Given(key, value, f"{place}.search.spaces.{owner}.{key}"))
    for key, values in grid_of(params, name, spec).items():
        owner = next(one for one in reversed(lineage(params, name)) if one in spec.tune)
        found.append(Given(key, values, f"{place}.tune.{owner}.{key}"))
    return found


def combinations(grid: Mapping[str, list[Any]]) -> list[Settings]:
    """Every point of `grid`; none if it is empty."""
    return [dict(zip(grid, point, strict=True)) for point in product(*grid.values())] if grid else []


def seeds_of(params: Params, name: str, task: TaskEntry, entry: DatasetEntry) -> int:
    """How many seeds the method `name` gets; never more than the method that it varies."""
    parent = params.methods[name].varies
    most = seeds_of(params, parent, task, entry) if parent else entry.seeds or task.seeds
    return min(most, (task.fewer_seeds | entry.fewer_seeds).get(name, most))


def methods_of(task: TaskEntry, entry: DatasetEntry) -> list[str]:
    """The methods that run on a dataset's `entry`, in order."""
    return list(dict.fromkeys([*(task.methods if entry.methods is None else entry.methods), *entry.also]))
