"""The feature extractors that come with the package, so that every machine judges images alike."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from safetensors.numpy import load_file

from cde.errors import InputError
from cdebench.provenance.checksums import file_digest


class PublishedWeights(NamedTuple):
    """A dataset's trained classifier. Its `digest` is here so that fingerprints cover the file."""

    dataset: str
    settings: dict[str, Any]
    digest: str

    @property
    def path(self) -> Path:
        """Where its file lies."""
        return Path(__file__).with_name("weights") / f"{self.dataset}.safetensors"

    def load(self) -> dict[str, np.ndarray]:
        """Its arrays, by name."""
        if file_digest(self.path) != self.digest:
            raise InputError(f"{self.path} is missing or damaged; restore it, or install cde-bench again")
        return load_file(self.path)


# By the digest of the images that each learned from. `scripts/train_extractors.py` makes them.
PUBLISHED = {
    "21825a000cfc090c": PublishedWeights("digits", {"max_steps": 300}, "90a4bf0d907a4896"),
    "e00a9121315d8286": PublishedWeights("mnist", {}, "145d9c3c3b67c219"),
    "c34e3f543a4f09ff": PublishedWeights("fashion-mnist", {}, "80377e3f1ab82471"),
}
