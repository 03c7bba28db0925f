"""One fit for all the methods that differ only after training."""

import time
from pathlib import Path
from typing import Any, Self

import numpy as np

from cde.files import write_text


class SharedFit:
    """Stands in for the method. Its `fit` takes the fit that lies at `path`, or leaves one there."""

    def __init__(self, method: Any, path: Path) -> None:
        self.method, self.path, self.borrowed_seconds_ = method, path, 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.method, name)

    def fit(self, X: np.ndarray) -> Self:
        """Adopt the saved fit of X if there is one; or else fit, and save it."""
        cost = self.path.with_suffix(".seconds")
        if self.path.exists() and cost.exists():
            self.method.adopt(self.path, X)
            self.borrowed_seconds_ = float(cost.read_text())
            return self
        began = time.process_time()
        self.method.fit(X)
        write_text(cost, str(time.process_time() - began - getattr(self.method, "density_seconds_", 0)))
        self.method.save(self.path)
        return self
