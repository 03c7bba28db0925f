from pathlib import Path

import pytest

from projects import models


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker("e2e")


@pytest.fixture(scope="session")
def finished_project(blank_project, tmp_path_factory):
    project = blank_project.copy(tmp_path_factory.mktemp("base") / "project")
    assert project.trained_by("snakemake", "--cores", "2", "imputation") == models()
    return project


@pytest.fixture
def project(finished_project, tmp_path):
    """A project whose imputation task has been run, in a folder with a space in its name."""
    return finished_project.copy(tmp_path / "my project")
