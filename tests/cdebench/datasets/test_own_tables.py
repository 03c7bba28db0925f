"""A user's own table, with a test file."""

from cdebench.datasets.own import read_own


def test_a_text_that_varies_only_in_the_test_file_is_a_column(tmp_path):
    for name, valves in (("train", ["shut"] * 6), ("test", ["shut", "ajar"])):
        rows = "".join(f"{at}.5,{valve}\n" for at, valve in enumerate(valves))
        (tmp_path / f"{name}.csv").write_text("size,valve\n" + rows)
    entry = {name: [] for name in ("columns", "ignore", "missing", "categories", "keep")}
    entry |= {"path": tmp_path / "train.csv", "label": None, "decimal": None, "reading": {}}
    matrix = read_own(entry | {"test": tmp_path / "test.csv"})
    assert matrix.X[matrix.test].tolist() == [[0.5, 0], [1.5, 1]]
    assert read_own(entry).X.shape == (6, 1)
