"""A part of a suite: some methods, datasets or seeds, chosen on the command line."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cde.errors import InputError
from cdebench.settings.layers import known
from cdebench.settings.schema import MOST_SEEDS


@dataclass(frozen=True)
class Part:
    """What is left empty is not narrowed."""

    methods: tuple[str, ...] = ()
    datasets: tuple[str, ...] = ()
    seeds: int | None = None

    def __post_init__(self) -> None:
        if self.seeds is not None and not (type(self.seeds) is int and 0 < self.seeds <= MOST_SEEDS):
            raise InputError(f"seeds must be a whole number from 1 to {MOST_SEEDS:,}, not {self.seeds!r}")

    def __bool__(self) -> bool:
        return bool(self.methods or self.datasets or self.seeds)

    def has(self, dataset: str, method: str) -> bool:
        """Whether this result is in the part."""
        return dataset in (self.datasets or [dataset]) and method in (self.methods or [method])

    def check(self, results: Collection[tuple[str, str]], among: str) -> None:
        """Refuse a name that is in none of these (dataset, method), which are those `among` something."""
        for dataset in self.datasets:
            known(f"datasets of {among}", dataset, {one for one, _ in results})
        for method in self.methods:
            here = {one for dataset, one in results if self.has(dataset, method)}
            known(
                f"methods of {among}" + f" on {', '.join(self.datasets)}" * bool(self.datasets), method, here
            )


def names_in(given: Any) -> tuple[str, ...]:
    """`a,b`, or a list of such."""
    texts: Iterable[Any] = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return tuple(name.strip() for text in texts for name in str(text).split(",") if name.strip())


def split_part(config: Mapping[str, Any]) -> tuple[dict[str, Any], Part]:
    """Snakemake's `--config`, as changes to `params.yaml` and a part. A mapping of `methods` is a change."""
    rest = dict(config)
    # Snakemake takes only `True` and `False` for truth values, and params.yaml writes them in lower case.
    if rest.get("compile") in ("true", "false"):
        rest["compile"] = rest["compile"] == "true"
    methods = None if isinstance(rest.get("methods"), Mapping) else rest.pop("methods", None)
    return rest, Part(names_in(methods), names_in(rest.pop("datasets", None)), rest.pop("seeds", None))
