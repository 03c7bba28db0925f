"""For released callers only: where the modules that they import now live."""

MOVED = {
    "cde.ascent": "cde.training.ascent",
    "cde.autoencoder": "cde.model.paper",
    "cde.commands": "cde.command.actions",
    "cde.devices": "cde.training.devices",
    "cde.estimators": "cde.model.adapters",
    "cde.fourier": "cde.density.fourier",
    "cde.linear": "cde.model.ours.linear",
    "cde.networks": "cde.training.networks",
    "cde.quantiles": "cde.density.quantiles",
    "cde.repeats": "cde.training.repeats",
    "cde.residual": "cde.model.ours.residual",
    "cde.scaling": "cde.training.scaling",
    "cde.storage": "cde.model.storage",
}
