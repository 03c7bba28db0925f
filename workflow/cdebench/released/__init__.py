"""For released callers only: where the modules and names that they import now live.

Only the import hook in `cdebench/__init__.py` reads this.
"""

from cde.lazy import Forwarder

MOVED = {
    "cdebench.cli": "cdebench.commands.cli",
    "cdebench.config": "cdebench.settings.config",
    "cdebench.fingerprint": "cdebench.provenance.fingerprint",
    "cdebench.launch": "cdebench.running.launch",
    "cdebench.machine": "cdebench.provenance.machine",
    "cdebench.matrix": "cdebench.datasets.matrix",
    "cdebench.plan": "cdebench.planning.plan",
    "cdebench.planning.cells": "cdebench.provenance.cells",
    "cdebench.planning.fingerprint": "cdebench.provenance.fingerprint",
    "cdebench.planning.machine": "cdebench.provenance.machine",
    "cdebench.planning.signatures": "cdebench.settings.signatures",
    "cdebench.planning.studies": "cdebench.settings.studies",
    "cdebench.publish": "cdebench.report.publish",
    "cdebench.regression": "cdebench.guard.regression",
    "cdebench.report.claims": "cdebench.verdicts.claims",
    "cdebench.report.curves": "cdebench.results.curves",
    "cdebench.report.folders": "cdebench.results.folders",
    "cdebench.report.page": "cdebench.released.page",
    "cdebench.report.regression": "cdebench.guard.regression",
    "cdebench.report.results": "cdebench.results.reading",
    "cdebench.report.scores": "cdebench.results.scores",
    "cdebench.report.statistics": "cdebench.verdicts.statistics",
    "cdebench.reuse": "cdebench.planning.reuse",
    "cdebench.run": "cdebench.running.run",
    "cdebench.running.sharing": "cdebench.released.fits",
    "cdebench.schema": "cdebench.settings.schema",
    "cdebench.search": "cdebench.planning.search",
    "cdebench.signatures": "cdebench.settings.signatures",
    "cdebench.stages": "cdebench.guard.stages",
    "cdebench.template": "cdebench.provenance.template",
    "cdebench.workers": "cdebench.running.workers",
}
# For a module that is still there: the module that has each name which has left it.
_LEFT = {
    "api.methods": {"keywords_of": "released.names"},
    "report.budget": dict.fromkeys(["LONGER", "THRESHOLDS", "choose_mark"], "verdicts.budget"),
    "report.density": dict.fromkeys(
        ["FOURIER", "MIXTURES", "QUESTIONS", "density_verdicts"], "verdicts.density"
    ),
    "report.readings": dict.fromkeys(["AS_PUBLISHED", "survival", "under"], "verdicts.readings"),
    "report.tables": {"latex": "report.layout", "markdown": "report.layout", "table_files": "report.files"},
    "running.tuning": dict.fromkeys(["Candidate", "FitOnce", "Tuned", "tune"], "released.fits"),
    "settings.config": dict.fromkeys(
        ["combinations", "grid_of", "methods_of", "resolve_settings", "seeds_of", "settings_in_place"],
        "settings.layers",
    ),
    "settings.schema": {"TASKS": "released.names"},
    "tasks.typed": {"Flagged": "released.fits", "typed": "released.fits"},
    "verdicts.claims": {"judge_claims": "released.names"}
    | dict.fromkeys(["MAJORITY", "by_majority", "leads_of"], "verdicts.majority")
    | dict.fromkeys(
        [
            "CLAIMS",
            "COUNTED",
            "MARGIN",
            "by_components",
            "by_margin",
            "by_sweep",
            "by_tuned",
            "with_coverage",
        ],
        "released.claims",
    ),
    "released": {
        "has_released_stages": "provenance.template",
        "judge_claims": "released.names",
        "released_names": "released.names",
    },
}
RENAMED = {
    f"cdebench.{module}.{name}": f"cdebench.{home}:{name}"
    for module, homes in _LEFT.items()
    for name, home in homes.items()
} | {
    "cdebench.report.tables.Cell": "cdebench.report.layout:Entry",
    "cdebench.report.tables.Table": "cdebench.report.layout:Exhibit",
    "cdebench.verdicts.claims.FAILS": "cdebench.verdicts.rule:NO",
    "cdebench.verdicts.claims.HOLDS": "cdebench.verdicts.rule:YES",
    "cdebench.settings.schema.Table": "cdebench.settings.schema:OwnTable",
    "cdebench.settings.schema.Task": "cdebench.settings.schema:TaskEntry",
}


def __getattr__(name: str) -> object:
    # This module is imported before the hook is there.
    return Forwarder(MOVED, RENAMED).find(__name__, name)
