"""The formats that are only read."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from cde.errors import InputError
from table_files import (
    frame_of,
)

X = np.random.default_rng(0).normal(size=(30, 2)).round(3)


CLEAN = pd.DataFrame({"X1": X[:, 0], "X2": X[:, 1], "y": np.arange(30) % 2})


ARFF = "% note\n@RELATION r\n@attribute X1 real\n@attribute 'X2' numeric\n@attribute y integer\n@data\n"


WRITERS = {
    "in.npz": lambda name: np.savez_compressed(name, X=X, y=CLEAN["y"]),
    "in.mat": lambda name: savemat(name, {"X": X, "y": CLEAN[["y"]].to_numpy()}),
    "in.csv.gz": lambda name: Path(name).write_bytes(gzip.compress(CLEAN.to_csv(index=False).encode())),
    "in.arff": lambda name: Path(name).write_bytes((ARFF + CLEAN.to_csv(index=False, header=False)).encode()),
}


@pytest.mark.parametrize(("name", "kind"), list(zip(WRITERS, ["NPZ", "MATLAB", "gzip", "ARFF"], strict=True)))
def test_read_only_formats_read_like_a_csv_file_and_a_cut_one_is_refused_by_name(name, kind):
    WRITERS[name](name)
    pd.testing.assert_frame_equal(frame_of(name), CLEAN.astype(float))
    with open(name, "r+b") as file:
        file.truncate(60 if kind == "ARFF" else 200)
    with pytest.raises(InputError, match=kind):
        frame_of(name)
