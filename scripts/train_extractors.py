"""Train the package's image classifiers again: python scripts/train_extractors.py FOLDER [DATASET ...]

Another CPU rounds differently and gives slightly other weights, which is why the package holds one set.
"""

import argparse
from pathlib import Path

from safetensors.numpy import save

from cdebench.datasets.prepare import obtain
from cdebench.provenance.checksums import file_digest
from cdebench.running.numerics import as_in_a_job
from cdebench.tasks.classifier import Classifier, trained
from cdebench.tasks.published_weights import PUBLISHED
from cdebench.tasks.trial import Trial


def main(arguments: list[str] | None = None) -> None:
    """Write each dataset's weights, and say whether they are the package's."""
    known = {one.dataset: one for one in PUBLISHED.values()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("datasets", nargs="*", default=list(known), help=f"of {', '.join(known)}")
    asked = parser.parse_args(arguments)
    if unknown := set(asked.datasets) - set(known):
        parser.error(f"the package has no classifier for {', '.join(sorted(unknown))}")
    asked.folder.mkdir(parents=True, exist_ok=True)
    for one in (known[name] for name in asked.datasets):
        trial = Trial(obtain(one.dataset, None).matrix, Classifier(**one.settings, device="cpu"), 0, {})
        with as_in_a_job({"modules": [], "device": "cpu"}):
            (path := asked.folder / one.path.name).write_bytes(save(trained(trial)))
        same = "the same as" if (digest := file_digest(path)) == one.digest else "not"
        print(f"{path}: digest {digest}, {same} the package's weights")


if __name__ == "__main__":
    main()
