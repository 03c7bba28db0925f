"""One measure of some methods on some datasets, as a table for a paper."""

import math
import re

import pandas as pd

from cde.errors import InputError
from cdebench.report.layout import LATEX
from cdebench.results.names import MEASURES, dataset_name
from cdebench.results.scores import HIGHER_IS_BETTER, copiers, flagged, share_of
from cdebench.tasks.registry import LOOKS

# With more datasets than this, and more than methods, they are the rows.
MOST_COLUMNS = 7
# Each mark, and what the caption says of it.
MARKS = {
    "failed": ("f", "some seeds failed, and the mean is of the others"),
    "fewer": ("s", "fewer seeds"),
    "flagged": ("?", "flagged"),
}


def latex_table(scores: pd.DataFrame, datasets: list[str], caption: str | None, label: str | None) -> str:
    """`scores` have one metric, the methods' proper names, and the column `is_mine`."""
    task, metric = scores.iloc[0][["task", "metric"]]
    if not re.fullmatch(r"[\w:.+/-]+", label := label or f"tab:{task}-{metric}".replace("_", "-"), re.ASCII):
        raise InputError(f"a label takes letters, digits and :._+/- only, not {label!r}")
    sign = 0 if metric in LOOKS[task].no_contest else 1 if metric in HIGHER_IS_BETTER else -1
    methods, notes = scores.drop_duplicates("method").set_index("method")["is_mine"], dict[str, str]()
    columns = {}
    for dataset in datasets:
        rows, name = scores[scores["dataset"] == dataset], dataset_name(dataset).translate(LATEX)
        if share := share_of(rows):
            notes[f"partial {dataset}"] = f"$^*${name} is a partial copy: {share.translate(LATEX)}."
        columns[name + "$^*$" * bool(share)] = _column(rows, sign, notes)
    table = pd.DataFrame(columns).reindex(methods.index).fillna("--").rename(lambda one: one.translate(LATEX))
    is_turned = len(columns) > max(MOST_COLUMNS, len(methods))
    table = table.T if is_turned else table
    lines = [" & ".join([name, *cells]) + r" \\" for name, cells in table.iterrows()]
    if not is_turned and not methods.all():
        lines.insert(int((~methods).sum()), r"\midrule")
    text = " ".join([_heading(scores, metric, sign) if caption is None else caption, *notes.values()])
    parts = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}[t]",
        r"\centering",
        rf"\caption{{{text}}}",
        rf"\label{{{label}}}\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'l' * table.shape[1]}}}",
        r"\toprule",
        " & ".join(["Dataset" if is_turned else "Method", *table.columns]) + r" \\",
        r"\midrule",
        *lines,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(parts) + "\n"


def _heading(scores: pd.DataFrame, metric: str, sign: int) -> str:
    counts = sorted(set(scores.groupby("dataset")["seed"].nunique()))
    spread = f"Mean ± standard deviation over {' or '.join(map(str, counts))} seeds"
    text = MEASURES.get(metric, metric) + f" ({'higher' if sign > 0 else 'lower'} is better)" * bool(sign)
    text += f". {'One seed' if counts == [1] else spread}" + "; the best is in bold" * bool(sign) + "."
    return text.translate(LATEX)


def _column(rows: pd.DataFrame, sign: int, notes: dict[str, str]) -> dict[str, str]:
    """Each method's cell on one dataset. `notes` gains what its marks mean."""
    runs = dict(list(rows.groupby("method", sort=False)))
    means = rows.groupby("method")["value"].mean().dropna()
    largest = means.abs().max() if len(means) else 1
    places = min(5, max(0, 3 - math.ceil(math.log10(largest or 1))))
    # A mean without its failed seeds may flatter.
    whole = sign * means[[name for name in means.index if runs[name]["value"].notna().all()]].round(places)
    whole = whole.drop(copiers(rows), errors="ignore")
    cells = {}
    for method, own in runs.items():
        if method not in means:
            cells[method] = "failed"
            continue
        text, spread = f"{means[method]:.{places}f}", own["value"].std()
        text = rf"\mathbf{{{text}}}" if sign and whole.get(method) == whole.max() else text
        found = {
            "failed": own["value"].hasnans,
            "fewer": len(own) < rows["seed"].nunique(),
            "flagged": len(warnings := flagged(own)["reason"]),
        }
        for kind in filter(found.get, found):
            mark, meaning = MARKS[kind]
            meaning += f", since {warnings.iloc[0]}" if kind == "flagged" else ""
            notes.setdefault(kind, f"$^{{{mark}}}${meaning[0].upper()}{meaning[1:].translate(LATEX)}.")
        marks = " ".join(MARKS[kind][0] for kind in found if found[kind])
        text += rf" \pm {spread:.{places}f}" if math.isfinite(spread) else ""
        cells[method] = f"${text}" + f"^{{{marks}}}" * bool(marks) + "$"
    return cells
