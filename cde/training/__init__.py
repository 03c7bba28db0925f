"""What CDE and the baselines share: the loop, the ascent, networks, scaling and devices."""

from cde.lazy import lazily

_HOMES = {
    "Budget": "cde.training.loop",
    "History": "cde.training.loop",
    "Stepper": "cde.training.loop",
    "Trainable": "cde.training.loop",
    "batches": "cde.training.loop",
    "hold_out": "cde.training.validation",
    "still_improving": "cde.training.loop",
    "train": "cde.training.loop",
}
__getattr__ = lazily(__name__, _HOMES)
