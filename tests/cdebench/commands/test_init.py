"""`cde-bench init`."""

import json

import pytest
from ruamel.yaml import YAML

from cdebench.commands import init
from cdebench.commands.cli import main


@pytest.mark.parametrize(
    ("source", "line"),
    [
        (
            {"url": "https://example.org/x.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "cde-bench @ git+https://example.org/x.git@abc",
        ),
        ({"url": "https://me:secret@example.org/x.whl"}, None),
        ({"url": "file:///somewhere"}, None),
    ],
)
def test_init_writes_a_workflow_that_installs_this_version_and_checks(source, line, tmp_path, monkeypatch):
    monkeypatch.setattr(init, "stamp", lambda: None)
    monkeypatch.setattr(init.metadata.PathDistribution, "read_text", lambda *_: json.dumps(source))
    main(["init", str(tmp_path)])
    steps = YAML().load(tmp_path / ".github/workflows/cde-bench.yml")["jobs"]["check"]["steps"]
    assert steps[-1]["run"].startswith("cde-bench check")
    lines = (tmp_path / "requirements.txt").read_text().splitlines()
    assert [one for one in lines if not one.startswith("#")] == [line] * bool(line)
