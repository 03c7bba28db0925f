import json

import pytest
from safetensors import safe_open
from safetensors.numpy import load_file, save_file

from cde import CDE
from cde.errors import InputError


def test_damaged_and_newer_files_are_refused(fitted, tmp_path):
    fitted.save(path := tmp_path / "model.cde")
    whole, arrays = path.read_bytes(), load_file(path)
    with safe_open(path, "numpy") as stored:
        header = stored.metadata()
    assert json.loads(header["description"])["class"] == "CDE"
    for content in (whole[:-9], whole[:-1] + bytes([whole[-1] ^ 1]), b"", b"a,b\n1,2\n" * 9):
        (tmp_path / "bad").write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            CDE.load(tmp_path / "bad")
    save_file(arrays, tmp_path / "newer", header | {"version": "99"})
    with pytest.raises(InputError, match=r"version 99.*upgrade"):
        CDE.load(tmp_path / "newer")
