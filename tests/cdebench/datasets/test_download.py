"""Downloads, against a server that the test starts on loopback."""

import io
import os
import ssl
import stat
import threading
import zipfile
from dataclasses import replace
from datetime import datetime
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from cde.errors import InputError
from cdebench.datasets import download, uci
from cdebench.datasets.archives import Bundle
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.manifests import manifest_path
from cdebench.datasets.prepare import obtain, prepare
from dataset_files import THYROID_ROW, zipped

ROWS = THYROID_ROW.format(3) * 4 + THYROID_ROW.format(1)
GOOD = zipped({"deep/er/ann-train.data": ROWS})


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "silence":
            self.server.finished.wait(5)
            return
        self.send_response(answer if isinstance(answer, int) else 200)
        body = GOOD if answer == "cut" else b"" if isinstance(answer, int) else answer
        self.send_header("Content-Length", str(len(body)))
        if retry_after := getattr(self.server, "retry_after", None):
            self.send_header("Retry-After", retry_after)
        self.end_headers()
        self.wfile.write(body[:50] if answer == "cut" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Stands for both addresses of a five-row Thyroid."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(download, "RETRY_PAUSE", 0)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.answers, running.asked, running.finished = {}, [], threading.Event()
        running.address = f"http://127.0.0.1:{running.server_port}"
        Path("good.zip").write_bytes(GOOD)
        digest = uci.thyroid(Bundle([Path("good.zip")])).matrix.sorted().digest()
        source = replace(
            CATALOGUE["thyroid"].source, addresses=(f"{running.address}/first", f"{running.address}/second")
        )
        monkeypatch.setitem(
            CATALOGUE, "thyroid", replace(CATALOGUE["thyroid"], source=source, census=(4, 1), digest=digest)
        )
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.finished.set()
        running.shutdown()


def cached():
    return {path.name: path.read_bytes() for path in Path("data").rglob("*") if path.is_file()}


@pytest.mark.parametrize("trouble", [502, "cut", "silence"])
def test_a_passing_fault_is_retried_and_the_file_is_kept(server, trouble, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT", (5, 1))
    server.answers["/first"] = [trouble, GOOD]
    assert obtain("thyroid", None).matrix.X.shape == (5, 6)
    obtain("thyroid", None)
    assert server.asked == ["/first", "/first"]
    assert cached() == {"thyroid+disease.zip": GOOD}


def only_a_link():
    entry = zipfile.ZipInfo("ann-train.data")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(entry, "elsewhere")
    return buffer.getvalue()


BAD = {
    "answer was empty": b"",
    "ann-train.data is empty": zipped({"ann-train.data": ""}),
    "only a link named ann-train.data": only_a_link(),
    "only a link to a file": zipped({"ann-train.data": "../../databases/ann-train.data"}),
    "answered 403": 403,
    "answered 502, 3 times": 502,
    "a web page": b"\n<!DOCTYPE html><html>Please log in</html>",
    "it was cut": "cut",
    "digest": zipped({"ann-train.data": ROWS.replace("0.73", "0.5", 1)}),
    "points outside": zipped({"ann-train.data": ROWS, "../escape.txt": "x"}),
    "cut short": GOOD[:-40],
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_answer_is_explained_never_cached_and_the_fallback_is_tried(server, message):
    server.answers["/first"] = [BAD[message]]
    with pytest.raises(InputError, match=message):
        obtain("thyroid", None)
    assert cached() == {}
    assert not list(Path().rglob("escape.txt"))
    server.answers["/second"] = [GOOD]
    obtain("thyroid", None)
    assert cached() == {"thyroid+disease.zip": GOOD}


@pytest.mark.parametrize("umask", [0o002, 0o077])
def test_a_download_respects_the_umask(server, umask):
    server.answers["/first"], before = [GOOD], os.umask(umask)
    try:
        obtain("thyroid", None)
    finally:
        os.umask(before)
    for path in Path("data").rglob("*"):
        assert path.stat().st_mode & 0o777 == (0o777 if path.is_dir() else 0o666) & ~umask


def test_a_file_saved_where_the_error_says_is_used(server):
    with pytest.raises(InputError) as caught:
        obtain("thyroid", None)
    place = Path(str(caught.value).partition("save it as ")[2].partition(" and run again")[0])
    place.parent.mkdir()
    place.write_bytes(GOOD)
    assert len(obtain("thyroid", None).matrix.X) == 5


def test_error_statuses_and_cut_bodies_share_one_count_of_attempts(server):
    server.answers["/first"] = [502, "cut", 502, GOOD]
    with pytest.raises(InputError, match="answered 502, 3 times"):
        obtain("thyroid", None)
    assert server.asked.count("/first") == download.ATTEMPTS


@pytest.mark.parametrize("trouble", [403, 502, "cut"])
def test_a_failure_does_not_show_the_password(server, monkeypatch, capfd, trouble):
    monkeypatch.setenv("CDE_DATA_MIRROR", server.address.replace("//", "//me:hunter2@"))
    server.answers["/thyroid/thyroid%2Bdisease.zip"] = [trouble]
    with pytest.raises(InputError, match="Could not get") as caught:
        obtain("thyroid", None)
    assert "hunter2" not in str(caught.value) + "".join(capfd.readouterr())


def test_with_no_answer_the_user_learns_what_to_do(server, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT", (0.1, 0.1))
    server.answers = {"/first": ["silence"], "/second": ["silence"]}
    with pytest.raises(InputError) as caught:
        obtain("thyroid", None)
    for fact in ("thyroid+disease.zip", f"{server.address}/first", "data/downloads/thyroid", "demo needs no"):
        assert fact in str(caught.value)
    assert "did not answer in time" in str(caught.value)
    assert len(server.asked) == 2 * download.ATTEMPTS


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), (formatdate(0, usegmt=True), 0), ("soon", 0)])
def test_retry_after_is_obeyed(server, monkeypatch, asked, pause):
    monkeypatch.setattr("time.sleep", (pauses := []).append)
    server.answers["/first"], server.retry_after = [429, GOOD], asked
    obtain("thyroid", None)
    assert sum(pauses) == pause
    assert server.asked == ["/first", "/first"]


def test_a_long_retry_after_is_passed_on_to_the_user(server):
    server.answers["/first"], server.retry_after = [503, GOOD], "3600"
    with pytest.raises(InputError, match="tried again in 3,600 seconds"):
        obtain("thyroid", None)


def test_an_expired_certificate_is_named(server, monkeypatch, tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=127.0.0.1")
    expired = x509.CertificateBuilder(
        name, name, key.public_key(), 1, datetime(2001, 1, 1), datetime(2002, 1, 1)
    )
    expired = expired.add_extension(
        x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False
    )
    pem = expired.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM)
    (path := tmp_path / "old.pem").write_bytes(
        pem + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    )
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(path))
    (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(path)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as secure:
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        threading.Thread(target=secure.serve_forever, args=[0.01]).start()
        source = replace(
            CATALOGUE["thyroid"].source, addresses=(f"https://127.0.0.1:{secure.server_port}/x",)
        )
        try:
            with pytest.raises(InputError, match="certificate was refused: certificate has expired"):
                download.download(source, list)
        finally:
            secure.shutdown()


@pytest.mark.parametrize(
    ("name", "content"),
    [("thyroid%2Bdisease.zip", GOOD), ("ann-train.data", ROWS.encode())],
    ids=["packed", "loose"],
)
def test_a_mirror_address_comes_first_and_its_password_stays_secret(
    server, monkeypatch, capfd, name, content
):
    monkeypatch.setenv("CDE_DATA_MIRROR", server.address.replace("//", "//me:hunter2@") + "/mirror/")
    server.answers = {f"/mirror/thyroid/{name}": [content], "/first": [GOOD]}
    obtain("thyroid", None)
    assert "/first" not in server.asked
    assert "hunter2" not in "".join(capfd.readouterr())


def test_a_proxy_is_honoured(server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.address)
    # Only a request made through a proxy has the whole address for its path.
    server.answers[f"{server.address}/first"] = [GOOD]
    assert len(obtain("thyroid", None).matrix.X) == 5


def test_after_a_download_the_next_run_finds_its_ticket(server):
    server.answers["/first"] = [GOOD]
    prepare(manifest_path("thyroid", None), None)
    assert manifest_path("thyroid", None).exists()


@pytest.mark.parametrize("answer", [b"", b"Access denied", b'{"error": "rate limit"}\n'])
@pytest.mark.parametrize(
    "name", list({one.parser: name for name, one in CATALOGUE.items() if one.source}.values())
)
def test_every_parser_refuses_an_answer_that_is_no_data(server, monkeypatch, name, answer):
    places, dataset = ("/first/{file}", "/second/{file}"), CATALOGUE[name]
    source = replace(dataset.source, addresses=tuple(server.address + place for place in places))
    monkeypatch.setitem(CATALOGUE, name, replace(dataset, source=source))
    server.answers = {place.format(file=file): [answer] for place in places for file in source.files}
    with pytest.raises(InputError, match="Could not get"):
        obtain(name, None)
    assert {path.split("/")[1] for path in server.asked} == {"first", "second"}
    assert cached() == {}
