"""The tables of the UCI repositories, each from its official format."""

import numpy as np

from cde.errors import InputError
from cdebench.datasets.archives import Bundle, Parsed, census_of
from cdebench.datasets.matrix import Matrix

GAS_BATCH_ROWS = (445, 1244, 1586, 161, 197, 2300, 3613, 294, 470, 3600)
# Feature 20 stays below 10 in size, but for four rows in which it reaches 1.6e7,
# which would wreck its standard deviation.
MINIBOONE_CORRUPT_COLUMN, MINIBOONE_PLAUSIBLE = 19, 100
ARRHYTHMIA_ANOMALIES = (3, 4, 5, 7, 8, 9, 14, 15)
KDD_SYMBOLIC = (1, 2, 3, 6, 11, 20, 21)


def numbers(
    name: str, lines: list[str], width: int, separator: str | None = ",", skip: int = 0
) -> np.ndarray:
    """Rows of exactly `width` cells, less the first `skip`."""
    if not lines:
        raise InputError(f"{name} has no rows")
    for number, line in enumerate(lines, start=1):
        cells = line.count(separator) + 1 if separator else len(line.split())
        if cells != width:
            raise InputError(f"{name} is cut short or damaged: row {number} has {cells} cells, not {width}")
    try:
        return np.loadtxt(lines, delimiter=separator, usecols=range(skip, width), ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from error


def _table(
    bundle: Bundle, pattern: str, width: int, separator: str | None = ",", skip: int = 0
) -> np.ndarray:
    files = bundle.lines(pattern).items()
    return np.concatenate([numbers(name, lines, width, separator, skip) for name, lines in files])


def miniboone(bundle: Bundle) -> Parsed:
    """MiniBooNE's events, less the failed and corrupt ones."""
    ((name, lines),) = bundle.lines("MiniBooNE_PID.txt").items()
    counts = numbers(name, lines[:1], 2, None)[0].astype(int)
    X = numbers(name, lines[1:], 50, None)
    if len(X) != counts.sum():
        raise InputError(
            f"{name} is cut short: its first line promises {counts.sum()} rows, and it has {len(X)}"
        )
    failed, corrupt = (X == -999).all(1), np.abs(X[:, MINIBOONE_CORRUPT_COLUMN]) > MINIBOONE_PLAUSIBLE
    print(f"miniboone: dropped {failed.sum()} rows of -999, and {np.sum(corrupt & ~failed)} corrupt rows")
    return Parsed(Matrix(X[~failed & ~corrupt]), tuple(sorted(counts.tolist(), reverse=True)))


def gas(bundle: Bundle) -> Parsed:
    """The gas sensors' readings, from the ten batches."""
    expected = {f"batch{number}.dat": rows for number, rows in enumerate(GAS_BATCH_ROWS, start=1)}
    parts = []
    for name, lines in bundle.lines("batch*.dat").items():
        if len(lines) != expected.get(name):
            raise InputError(
                f"{name} is cut short or damaged: it has {len(lines)} rows, not {expected.get(name)}"
            )
        # `label[;concentration] index:value …` becomes `label index value …`.
        plain = [line.split()[0].partition(";")[0] + " " + " ".join(line.split()[1:]) for line in lines]
        part = numbers(name, [line.replace(":", " ") for line in plain], 257, None)
        if (part[:, 1::2] != np.arange(1, 129)).any():
            raise InputError(f"{name} is damaged: its features are not numbered 1 to 128")
        parts.append(part[:, ::2])
    table = np.concatenate(parts)
    return Parsed(Matrix(table[:, 1:]), census_of(table[:, 0]))


def musk(bundle: Bundle) -> Parsed:
    """Musk, version 2, without its names and its class."""
    table = _table(bundle, "clean2.data", 169, skip=2)
    return Parsed(Matrix(table[:, :-1]), census_of(table[:, -1]))


def ida2016(bundle: Bundle) -> Parsed:
    """The training and test rows of the Scania trucks, without their class."""
    parts, classes = [], []
    for name, lines in bundle.lines("aps_failure_*_set.csv").items():
        header = next((at for at, line in enumerate(lines) if line.startswith("class,")), None)
        if header is None:
            raise InputError(f"{name} has no header line that starts with 'class,'")
        rows = lines[header + 1 :]
        classes += [line.partition(",")[0] for line in rows]
        parts.append(numbers(name, [line.replace("na", "nan") for line in rows], 171, skip=1))
    return Parsed(Matrix(np.concatenate(parts)), census_of(np.array(classes)))


def blogfeedback(bundle: Bundle) -> Parsed:
    """BlogFeedback's 281 columns."""
    X = _table(bundle, "blogData_*.csv", 281)
    return Parsed(Matrix(X), (len(X),))


def isolet(bundle: Bundle) -> Parsed:
    """ISOLET's spoken letters, without their class."""
    table = _table(bundle, "isolet[15]*.data", 618)
    return Parsed(Matrix(table[:, :-1]), census_of(table[:, -1]))


def thyroid(bundle: Bundle) -> Parsed:
    """The six continuous columns, scaled to [0, 1]; class 1 is the anomaly."""
    table = _table(bundle, "ann-train.data", 22, None)
    X, odd = table[:, [0, 16, 17, 18, 19, 20]], table[:, -1] == 1
    spread = np.ptp(X, axis=0)
    return Parsed(Matrix((X - X.min(0)) / np.where(spread > 0, spread, 1), odd), census_of(odd))


def arrhythmia(bundle: Bundle) -> Parsed:
    """The patients, less five columns with missing values; the small classes are the anomalies."""
    ((name, lines),) = bundle.lines("arrhythmia.data").items()
    table = numbers(name, [line.replace("?", "nan") for line in lines], 280)
    odd = np.isin(table[:, -1], ARRHYTHMIA_ANOMALIES)
    return Parsed(Matrix(np.delete(table[:, :-1], range(10, 15), axis=1), odd), census_of(odd))


def kddcup99(bundle: Bundle, reverse: bool = False) -> Parsed:
    """Normal traffic is the anomaly. Reversed, attacks are, and each seed keeps one for four normal rows."""
    ((name, lines),) = bundle.lines("kddcup.data_10_percent").items()
    # Most lines are repeats, and need reading only once.
    places: dict[str, int] = {}
    copies = np.array([places.setdefault(line, len(places)) for line in lines], dtype=np.int64)
    rows = [line.split(",") for line in places]
    if not rows or any(len(row) != 42 or not row[-1].endswith(".") for row in rows):
        raise InputError(f"{name} is cut short or damaged: not every row has 41 cells and a label")
    columns = []
    for index, cells in enumerate(list(zip(*rows, strict=True))[:-1]):
        if index in KDD_SYMBOLIC:
            symbols = np.array(cells)
            columns.append((symbols[:, None] == np.unique(symbols)).astype(np.float32))
        else:
            columns.append(numbers(name, list(cells), 1).astype(np.float32))
    normal = np.array([row[-1] == "normal." for row in rows])[copies]
    drawn = int(normal.sum()) // 4 if reverse else None
    return Parsed(Matrix(np.hstack(columns)[copies], normal != reverse, None, drawn), census_of(normal))
