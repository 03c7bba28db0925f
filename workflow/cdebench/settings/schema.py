"""The shape of `params.yaml`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt

from cde.limits import DEVICES

# Names become folders, table cells and parts of commands.
Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]
Settings = dict[str, Any]
# Between a method's name and its variant's, in a study.
VARIED = "--"
MOST_SEEDS, MOST_CANDIDATES, MOST_FOLDS, MOST_GRID_POINTS = 1000, 1000, 100, 100_000
Seeds = Annotated[int, Field(gt=0, le=MOST_SEEDS)]


class Section(BaseModel):
    """A part of `params.yaml`, which refuses unknown keys and values of another type."""

    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Method(Section):
    """One method. It needs a `class`, or one of `like` and `varies`, or both.

    Attributes:
        class_path: The dotted path of its class. With `like` or `varies`, it replaces the other method's.
        like: Another method, whose class, `shares` and settings it copies.
        varies: Another method, as each dataset sets it up and tunes it, but for `class` and `settings`.
        shares: The keys that it takes from `shared`.
        settings: Its class's arguments.
        times: With `varies`, what to multiply the other method's settings by.
    """

    class_path: str | None = Field(None, alias="class", pattern=r"^\w+(\.\w+)+$")
    like: Name | None = None
    varies: Name | None = None
    shares: list[str] | None = None
    settings: Settings = {}
    times: dict[str, PositiveInt] = {}


class OwnTable(Section):
    """One of your own tables, read as the `cde` command reads it.

    Attributes:
        path: The file.
        test: A file of test rows with the same columns, in place of a random split.
        label: The column that marks anomalies. No method sees it. In a `.mat` or an `.npz` it is `y`.
        anomaly: The label's value for an anomaly, or a list of such. By default 1.
        columns: Model only these columns.
        ignore: Leave these columns out.
        categories: Columns whose numbers are category codes.
        keep: Real categories that look like missing cells, or columns that have such.
        missing: What else marks a missing cell.
        decimal: The decimal mark.
        encoding: The encoding of a text file.
        separator: One character, or `tab`.
        sheet: The sheet of a workbook.
        header: Whether a row names the columns.
        header_row: That row, counted from 1.
    """

    path: str
    test: str | None = None
    label: str | None = None
    anomaly: str | bool | int | float | list[str | bool | int | float] | None = None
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
    """A range from which each candidate draws a value.

    Attributes:
        low: Its lower end.
        high: Its upper end.
        log: Whether to draw on a logarithmic scale.
    """

    low: PositiveFloat
    high: PositiveFloat
    log: bool = False


class Search(Section):
    """A cross-validated search.

    Attributes:
        folds: How many parts each seed's training rows are cut into, at most 100.
        candidates: How many candidates each method gets, at most 1,000.
        spaces: For each method and setting, a list of values for the grid, or a range to draw from.
    """

    folds: int = Field(ge=2, le=MOST_FOLDS)
    candidates: int = Field(gt=0, le=MOST_CANDIDATES)
    spaces: dict[Name, dict[str, Annotated[list[Any], Field(min_length=1)] | Range]]


class DatasetEntry(Section):
    """One dataset of a task. Its keys win over the task's.

    Attributes:
        seeds: How many runs each method gets.
        methods: The methods that run, in place of the task's.
        also: Methods that run besides the task's.
        shared: Settings for every method that lists them under `shares`.
        settings: Settings for one method each.
        judge: For images, the dataset whose classifier gives the features; by default this one.
        fewer_seeds: The number of seeds for a slow method.
    """

    seeds: Seeds | None = None
    methods: list[Name] | None = None
    also: list[Name] = []
    shared: Settings = {}
    settings: dict[Name, Settings] = {}
    judge: Name | None = None
    fewer_seeds: dict[Name, Seeds] = {}


class TaskEntry(Section):
    """One task of a suite.

    Attributes:
        seeds: How many runs each method gets, each with its own split; at most 1,000.
        methods: The methods that run.
        datasets: The datasets by name, each with `null` or with keys of its own.
        protocol: The task's own limits, such as `max_rows`; `null` lifts one. Every task also takes
            `salt`, a number that gives its seeds other splits and starts.
        shared: Settings for every method that lists them under `shares`.
        settings: Settings for one method each.
        fewer_seeds: The number of seeds for a slow method.
        search: A cross-validated search with a job for each candidate.
        tune: For each method, the values among which every seed chooses; at most 1,000 combinations.
        paper_layout: The methods to show in the paper's layout, in order; each has a display name or null.
        minutes: The run time that a job asks of a cluster.
        mem_mb: The memory that a job asks for, in MB. Like `minutes`, it changes no result.
    """

    seeds: Seeds
    methods: list[Name]
    datasets: dict[Name, DatasetEntry | None]
    protocol: dict[str, PositiveInt | None] = {}
    shared: Settings = {}
    settings: dict[Name, Settings] = {}
    fewer_seeds: dict[Name, Seeds] = {}
    search: Search | None = None
    tune: dict[Name, dict[str, Annotated[list[Any], Field(min_length=1)]]] = {}
    paper_layout: dict[Name, Annotated[str, Field(min_length=1, max_length=60)] | None] = {}
    minutes: PositiveInt = 120
    mem_mb: PositiveInt = 4000


class Params(Section):
    """The top level of the file.

    Attributes:
        suite: Which of `suites`, or which file of `studies/`, runs.
        device: `auto`, `cpu`, `cuda` or `cuda:N`.
        compile: Whether to compile the training steps; `auto` does where their number repays it.
        reuse: With `published`, results with the same settings, code, seeds and data are not trained again.
        tables: Your own tables, each under the dataset name that you give it.
        methods: Every method, by name.
        suites: For each suite, its tasks by name.
    """

    suite: Name
    device: str = Field("auto", pattern=f"^({DEVICES})$")
    compile: bool | Literal["auto"] = "auto"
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
