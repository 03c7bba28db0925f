"""Loaders on generated files in the official formats, and on the real ones where those are at hand."""

import gzip
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat

from cde.errors import InputError
from cdebench.datasets import uci
from cdebench.datasets.archives import Bundle
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.manifests import manifest_path, read_manifest
from cdebench.datasets.matrix import Matrix
from cdebench.datasets.prepare import obtain, prepare
from dataset_files import THYROID_ROW, zipped


@pytest.fixture
def put(tmp_path, monkeypatch):
    """Writes a file into a mirror of the test's own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CDE_DATA_MIRROR", str(tmp_path / "mirror"))

    def write(name, content):
        (path := tmp_path / "mirror" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def miniboone(signal, background, failed=0):
    good, bad = "  0.259413E+01 -0.468803E-01" * 25 + "\n", " -0.999000E+03" * 50 + "\n"
    return f" {signal} {background}\n" + bad * failed + good * (signal + background - failed)


def gas_batch(rows, labels=None):
    features = " ".join(f"{index}:{index}.5" for index in range(1, 129))
    return "".join(
        f"{label};50.000000 {features} \n" for label in (labels if labels is not None else [1] * rows)
    )


def test_miniboone_at_its_official_size_with_corrupt_rows_and_no_last_line_break(put, capsys):
    lines = miniboone(36499, 93565, 468).splitlines()
    for at, value in enumerate([-17256.7, 16000900, 4e4, 900], start=1000):
        lines[at] = " 1.0" * 19 + f" {value}" + " 1.0" * 30
    put("miniboone/miniboone+particle+identification.zip", zipped({"MiniBooNE_PID.txt": "\n".join(lines)}))
    checked = obtain("miniboone", None)
    assert checked.partial is None
    assert checked.matrix.X.shape == (130_064 - 468 - 4, 50)
    assert "4 corrupt rows" in capsys.readouterr().out
    assert list(checked.matrix.X[0, :2]) == [2.59413, -0.0468803]


def test_ida2016_at_its_official_size_with_its_preamble_in_a_nested_archive(put):
    def part(negative, positive):
        head = (
            "This file is part of a data set, with a licence.\r\n\r\n---\r\n" * 6
            + "class"
            + ",aa_000" * 170
            + "\r\n"
        )
        row = ",76698,na" + ",0" * 168 + "\r\n"
        return head + ("neg" + row) * negative + ("pos" + row) * positive

    files = {
        "to_uci/aps_failure_training_set.csv": part(59000, 1000),
        "aps_failure_test_set.csv": part(15625, 375),
    }
    put("ida2016/ida2016challenge.zip", zipped({"inner/to_uci.zip": zipped(files)}))
    checked = obtain("ida2016", None)
    assert checked.partial is None
    assert checked.matrix.X.shape == (76_000, 170)
    np.testing.assert_array_equal(checked.matrix.X[-1, :3], [76698, np.nan, 0])


def test_gas_at_its_official_size(put, monkeypatch):
    monkeypatch.setitem(CATALOGUE, "gas", replace(CATALOGUE["gas"], digest=None))
    labels = np.split(np.repeat(range(1, 7), CATALOGUE["gas"].census), np.cumsum(uci.GAS_BATCH_ROWS)[:-1])
    for number, batch in enumerate(labels, start=1):
        put(f"gas/Dataset/batch{number}.dat", gas_batch(len(batch), batch))
    checked = obtain("gas", None)
    assert checked.partial is None
    np.testing.assert_array_equal(checked.matrix.X, np.tile(np.arange(1.5, 129), (13_910, 1)))


def test_a_partial_copy_needs_leave_every_time(put, monkeypatch):
    put("gas/batch4.dat", gas_batch(161))
    with pytest.raises(InputError, match=r"only 161 of 13,910 rows.*CDE_ALLOW_PARTIAL=1"):
        obtain("gas", None)
    monkeypatch.setenv("CDE_ALLOW_PARTIAL", "1")
    prepare(data_manifest := manifest_path("gas", None), None)
    assert read_manifest(data_manifest)["partial"] == "161 of 13,910 rows"
    monkeypatch.delenv("CDE_ALLOW_PARTIAL")
    with pytest.raises(InputError, match="CDE_ALLOW_PARTIAL=1"):
        read_manifest(data_manifest)
    put("gas/batch5.dat", gas_batch(197))
    assert manifest_path("gas", None) != data_manifest


CUT_SHORT = {
    "miniboone/MiniBooNE_PID.txt": [miniboone(9, 0)[:-cut] for cut in (5, 300, 701)],
    "gas/batch4.dat": [gas_batch(160), gas_batch(161)[:-4]],
    "thyroid/ann-train.data": [(THYROID_ROW.format(3) * 9)[:-cut] for cut in (3, 20)],
    "thyroid/thyroid+disease.zip": [zipped({"ann-train.data": THYROID_ROW.format(3)})[:-30]],
    "kddcup99/kddcup.data_10_percent.gz": [
        gzip.compress(b"0,tcp,http" * 99)[:-9],
        gzip.compress(b"0,tcp,http\n"),
    ],
    "mnist/train-images-idx3-ubyte.gz": [gzip.compress(bytes([0, 0, 8, 3, *[0, 0, 0, 2] * 3, 1]))],
}


@pytest.mark.parametrize(
    ("name", "index"), [(name, at) for name, cuts in CUT_SHORT.items() for at in range(len(cuts))]
)
def test_a_file_cut_short_is_always_refused(put, monkeypatch, name, index):
    monkeypatch.setenv("CDE_ALLOW_PARTIAL", "1")
    put(name, CUT_SHORT[name][index])
    with pytest.raises(InputError, match="cut short"):
        obtain(name.partition("/")[0], None)


@pytest.mark.parametrize(("odd", "message"), [(93, "digest"), (94, "class counts")])
def test_other_content_of_the_right_shape_is_refused(put, odd, message):
    put("thyroid/ann-train.data", THYROID_ROW.format(1) * odd + THYROID_ROW.format(3) * (3772 - odd))
    with pytest.raises(InputError, match=message):
        obtain("thyroid", None)


def test_other_content_needs_its_digest_named_every_time_and_is_marked(put, monkeypatch):
    put("thyroid/ann-train.data", THYROID_ROW.format(1) * 93 + THYROID_ROW.format(3) * 3679)
    monkeypatch.setenv("CDE_ALLOW_PARTIAL", "1")
    with pytest.raises(InputError, match="set CDE_ACCEPT_DIGEST=") as caught:
        obtain("thyroid", None)
    monkeypatch.setenv("CDE_ACCEPT_DIGEST", str(caught.value).rpartition("=")[2])
    prepare(data_manifest := manifest_path("thyroid", None), None)
    assert read_manifest(data_manifest)["partial"] == "all rows, but not the known content"
    monkeypatch.setenv("CDE_ACCEPT_DIGEST", "0123")
    with pytest.raises(InputError, match="CDE_ACCEPT_DIGEST"):
        read_manifest(data_manifest)


def test_kdd_is_found_in_an_archive_saved_under_the_files_own_name(put):
    rows = gzip.compress(b"7,tcp,http,SF" + b",0" * 37 + b",normal.\n")
    path = put(
        "kddcup.data_10_percent.gz",
        zipped({"kddcup.data_10_percent.gz": rows, "kddcup.data_10_percent/": ""}),
    )
    assert uci.kddcup99(Bundle([path])).matrix.X.shape == (1, 41)


def test_kdd_one_hots_its_symbols_and_reverses(put):
    row = "7,{},http,SF" + ",0" * 37 + ",{}.\n"
    path = put("kddcup.data_10_percent", row.format("tcp", "normal") * 8 + row.format("udp", "smurf") * 3)
    plain, reverse = (uci.kddcup99(Bundle([path]), flag).matrix for flag in (False, True))
    assert plain.X[[0, -1], :5].tolist() == [[7, 1, 0, 1, 1], [7, 0, 1, 1, 1]]
    assert (plain.y.sum(), reverse.y.sum(), reverse.anomalies_drawn) == (8, 3, 2)


@pytest.mark.parametrize("name", ["thyroid", "arrhythmia"])
def test_equals_the_odds_matrix(real_data, name):
    if not (path := real_data / f"reference/{name}.mat").exists():
        pytest.skip("needs the ODDS matrices in a folder `reference` beside the mirror")
    odds, ours = loadmat(path), obtain(name, None).matrix
    theirs = Matrix(odds["X"].round(9), odds["y"][:, 0]).sorted()
    np.testing.assert_allclose(ours.X, theirs.X, atol=1e-8)
    np.testing.assert_array_equal(ours.y, theirs.y)


def test_a_full_gaussian_scores_what_is_known_on_bsds300(real_data):
    from scipy.stats import multivariate_normal

    matrix = obtain("bsds300", None).matrix
    train, test = matrix.X[~matrix.test], matrix.X[matrix.test]
    assert (train.shape, test.shape) == ((40_000, 63), (10_000, 63))
    assert multivariate_normal(train.mean(0), np.cov(train.T)).logpdf(test).mean() == pytest.approx(
        96.5, abs=1.5
    )


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("musk", (6598, 166)),
        ("rdatasets-loans", (10_000, 53)),
        ("mnist-08", (13_728, 784)),
        ("adbench-wilt", (4819, 5)),
    ],
)
def test_real_files_have_their_pinned_digest(real_data, name, shape):
    matrix = obtain(name, None).matrix
    assert (matrix.X.shape, matrix.digest()) == (shape, CATALOGUE[name].digest)
