"""Every text file that follows from a task's scores."""

from pathlib import Path

import pandas as pd

from cdebench.report.layout import latex, markdown
from cdebench.report.paper_layout import layout_files
from cdebench.report.tables import aside_tables, task_table
from cdebench.report.tuned import tuned_table
from cdebench.results.scores import HEADLINE, as_csv, mean_ranks, summary


def table_files(task: str, scores: pd.DataFrame, folder: Path | None = None) -> dict[str, str]:
    """The text of each of the tables of `task`, by file name. Its `folder` may have a `paper_layout`."""
    ranks = mean_ranks(scores, HEADLINE[task]).round(3).items() if len(scores) else []
    files = {"ranks.csv": as_csv(["method", "mean_rank"], ranks)}
    if len(scores):
        table = task_table(task, scores)
        files["table.csv"] = summary(scores).to_csv(index=False, float_format="%.5g", lineterminator="\n")
        files |= {"table.md": markdown(table), "table.tex": latex(table)}
        if tuned := tuned_table(scores):
            files |= {"tuned.md": markdown(tuned), "tuned.tex": latex(tuned)}
        for name, aside in aside_tables(task, scores).items():
            files |= {f"{name}.md": markdown(aside), f"{name}.tex": latex(aside)}
    return files | (layout_files(task, scores, folder) if folder else {})
