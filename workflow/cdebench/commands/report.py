"""`cde-bench report`: tables, verdicts and reports, made again from the task folders of `results/`."""

from pathlib import Path

from cde.errors import InputError
from cde.files import write_text
from cdebench.report.files import table_files
from cdebench.report.publish import gather
from cdebench.results.folders import task_folders
from cdebench.results.reading import read_task


def report(suites: list[str]) -> None:
    """Remake the files of these `suites`, by default of all that have results."""
    found = sorted({path.parents[1].name for path in Path("results").glob("*/*/scores.csv")})
    for suite in suites or found or ["standard"]:
        results = Path("results", suite)
        if suite not in found:
            raise InputError(
                f"{results} has no task's scores; run: snakemake --cores 2 --config suite={suite}"
            )
        for folder in task_folders(results):
            for name, text in table_files(folder.name, read_task(folder)).items():
                write_text(folder / name, text)
        gather(results, with_report=True)
        print(f"Wrote {results / 'report.html'}")
