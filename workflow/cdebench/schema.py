"""The shape of `params.yaml`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt

from cde.limits import DEVICES
from cdebench.released import released_names

__getattr__ = released_names(__name__)

# Names become folders, table cells and parts of commands.
Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]
Settings = dict[str, Any]
# Between a method's name and its variant's, in a study.
VARIED = "--"


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Method(Section):
    class_path: str | None = Field(None, alias="class", pattern=r"^\w+(\.\w+)+$")
    like: Name | None = None
    # That method as each task and dataset sets it up, and then these settings.
    varies: Name | None = None
    shares: list[str] | None = None
    settings: Settings = {}
    # With `varies`: what to multiply the other method's settings by.
    times: dict[str, PositiveInt] = {}


class OwnTable(Section):
    path: str
    label: str | None = None
    anomaly: str | bool | int | float = 1
    columns: list[str] = []
    ignore: list[str] = []
    categories: list[str] = []
    keep: list[str] = []
    missing: list[str | int | float] = []
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header: bool | None = None
    header_row: PositiveInt | None = None


class Range(Section):
    low: PositiveFloat
    high: PositiveFloat
    log: bool = False


class Search(Section):
    folds: int = Field(ge=2)
    candidates: PositiveInt
    spaces: dict[Name, dict[str, Annotated[list[Any], Field(min_length=1)] | Range]]


class DatasetEntry(Section):
    seeds: PositiveInt | None = None
    methods: list[Name] | None = None
    also: list[Name] = []
    shared: Settings = {}
    settings: dict[Name, Settings] = {}
    judge: Name | None = None
    fewer_seeds: dict[Name, PositiveInt] = {}


class TaskEntry(Section):
    seeds: PositiveInt
    methods: list[Name]
    datasets: dict[Name, DatasetEntry | None]
    protocol: dict[str, PositiveInt | None] = {}
    shared: Settings = {}
    settings: dict[Name, Settings] = {}
    fewer_seeds: dict[Name, PositiveInt] = {}
    search: Search | None = None
    # For each method, the values of each setting among which every seed chooses on validation rows.
    tune: dict[Name, dict[str, Annotated[list[Any], Field(min_length=1)]]] = {}
    minutes: PositiveInt = 120


class Params(Section):
    suite: Name
    device: str = Field("auto", pattern=f"^({DEVICES})$")
    reuse: Literal["nothing", "published"] = "nothing"
    tables: dict[Name, OwnTable] | None = None
    methods: dict[Name, Method]
    suites: dict[Name, dict[str, TaskEntry]]

    def own_table(self, name: str) -> dict[str, Any] | None:
        """A user's table as the data job wants it; None for a built-in dataset."""
        if name not in (self.tables or {}):
            return None
        entry = (self.tables or {})[name].model_dump()
        reading = {key: entry.pop(key) for key in ("encoding", "separator", "sheet", "header", "header_row")}
        return entry | {"reading": reading, "missing": list(map(str, entry["missing"]))}
