"""For released callers only: where the modules that they import now live."""

MOVED = {
    "cdebench.fingerprint": "cdebench.planning.fingerprint",
    "cdebench.machine": "cdebench.planning.machine",
    "cdebench.matrix": "cdebench.datasets.matrix",
    "cdebench.regression": "cdebench.report.regression",
    "cdebench.run": "cdebench.running.run",
    "cdebench.search": "cdebench.planning.search",
    "cdebench.signatures": "cdebench.planning.signatures",
}
