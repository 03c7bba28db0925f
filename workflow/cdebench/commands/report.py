"""`cde-bench report`: tables, verdicts and reports, made again from the task folders of `results/`."""

from pathlib import Path

from cde.errors import InputError
from cde.files import write_text
from cdebench.report.figures import draw_summaries
from cdebench.report.publish import gather
from cdebench.report.table_files import table_files
from cdebench.results.folders import task_folders
from cdebench.results.published import Published
from cdebench.results.reading import read_task


def report(suites: list[str], with_figures: bool = True) -> None:
    """Remake the files of these `suites`, by default of all that have results."""
    found = sorted({path.parents[1].name for path in Path("results").glob("*/*/scores.csv")})
    for suite in suites or found or ["standard"]:
        results = Path("results", suite)
        if suite not in found:
            raise InputError(
                f"{results} has no task's scores; run: snakemake --cores 2 --config suite={suite}"
            )
        for folder in task_folders(results):
            for name, text in table_files(folder.name, scores := read_task(folder), folder).items():
                write_text(folder / name, text)
            if (
                with_figures
                and (published := Published(folder)).tables["curves.csv"]
                and published.fingerprints
            ):
                draw_summaries(folder.name, list(map(published.run, published.fingerprints)), scores, folder)
        gather(results, with_report=True)
        print(f"Wrote {results / 'report.html'}")
