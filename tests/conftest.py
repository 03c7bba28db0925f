import gc
import os
from pathlib import Path

import pytest

# One thread each, so that test workers do not fight over the cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
# The tolerances were measured on the processor.
os.environ["CUDA_VISIBLE_DEVICES"] = ""
# Hidden from the code under test, but kept under another name for pytest's workers.
if given := os.environ.pop("CDE_DATA_MIRROR", None):
    os.environ["CDE_TEST_MIRROR"] = str(Path(given).resolve())
MIRROR = Path(os.environ["CDE_TEST_MIRROR"]) if "CDE_TEST_MIRROR" in os.environ else None
os.environ.pop("CDE_ALLOW_PARTIAL", None)


def pytest_collection_finish():
    # The libraries' millions of objects need not be searched for garbage again and again.
    gc.freeze()


@pytest.fixture
def real_data(monkeypatch):
    """The folder above the mirror, with the mirror switched on."""
    if MIRROR is None or not MIRROR.is_dir():
        pytest.skip("needs the real datasets: set CDE_DATA_MIRROR to a folder that holds them")
    monkeypatch.setenv("CDE_DATA_MIRROR", str(MIRROR))
    return MIRROR.parent


@pytest.fixture(scope="session")
def plane():
    """700 rows of 6 columns that lie close to a plane, in mixed units."""
    import numpy as np  # only now, so that it sees the thread limits

    generator = np.random.default_rng(0)
    rows = generator.normal(size=(700, 2)) @ generator.normal(size=(2, 6))
    rows = (rows + 0.05 * generator.normal(size=rows.shape)) * [1, 10, 100, 1, 1, 0.1] + 5
    rows.setflags(write=False)
    return rows


@pytest.fixture(scope="session")
def blank_project(tmp_path_factory):
    """A copy of the project, source and all, in which nothing has been run. Change only a copy of it."""
    from projects import Project

    return Project.create(tmp_path_factory.mktemp("blank") / "project")
