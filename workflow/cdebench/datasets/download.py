"""Fetching a source's files. Nothing is kept until it has been parsed and checked."""

import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote, urlsplit

import pooch
import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from cde.errors import InputError
from cde.files import PARTIAL_PREFIX
from cdebench.datasets.catalogue import Source
from cdebench.datasets.locations import DOWNLOADS, mirror

Checked = TypeVar("Checked")
# Seconds to connect, and between two pieces of the answer.
TIMEOUT = (5, 15)
ATTEMPTS = 3
RETRY_PAUSE, LONGEST_PAUSE = 0.5, 120


class NotFoundError(InputError):
    """The address has no such file."""


def download(source: Source, check: Callable[[list[Path]], Checked]) -> Checked:
    """Try each address until `check` accepts what it gave, and keep those files."""
    home, problems = DOWNLOADS / source.folder, []
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    for addresses, all_needed in _candidates(source):
        with tempfile.TemporaryDirectory(prefix=PARTIAL_PREFIX, dir=DOWNLOADS) as scratch:
            staged = Path(scratch) / source.folder
            try:
                result = check(_fetch_all(addresses, staged, all_needed))
            except InputError as error:
                problems.append(f"  {_without_password(next(iter(addresses.values())))}: {error}")
                continue
            _keep(staged, home)
            return result
    raise InputError(
        f"Could not get {', '.join(source.files)}:\n" + "\n".join(problems) + "\n"
        f"Fetch it some other way and put it in {home.resolve()}, or set CDE_DATA_MIRROR to a folder or "
        f"address that holds {source.folder}/{source.files[0]}.\n"
        "The demo needs no download: snakemake --cores 2 --config suite=demo"
    )


def _candidates(source: Source) -> Iterator[tuple[dict[str, str], bool]]:
    """Each way to get the source: the address of each file, and whether all must be there."""
    place = mirror()
    if isinstance(place, str):
        loose = [name for name in source.members if "*" not in name]
        for names, all_needed in ((source.files, True), (loose, False)):
            if names:
                yield {name: f"{place}/{source.folder}/{quote(name)}" for name in names}, all_needed
    for address in source.addresses:
        yield {name: address.format(file=name) for name in source.files}, True


def _fetch_all(addresses: dict[str, str], folder: Path, all_needed: bool) -> list[Path]:
    fetched = []
    for name, address in addresses.items():
        try:
            fetched.append(_fetch(address, folder, name))
        except NotFoundError:
            if all_needed:
                raise
    if not fetched:
        raise NotFoundError("the server has none of the files")
    return fetched


def _fetch(address: str, folder: Path, name: str) -> Path:
    # pooch logs the whole address, password included, and a hash that is checked here by content.
    pooch.get_logger().setLevel("WARNING")
    print(f"Downloading {_without_password(address)}", flush=True)
    downloader = pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT, chunk_size=2**16)
    for attempt in range(1, ATTEMPTS + 1):
        pause = RETRY_PAUSE * attempt
        try:
            return Path(pooch.retrieve(address, None, fname=name, path=folder, downloader=downloader))
        except requests.HTTPError as error:
            assert error.response is not None
            status = error.response.status_code
            problem = f"the server answered {status}"
            if status < 500 and status not in (408, 429):
                raise (NotFoundError if status == 404 else InputError)(problem) from error
            pause = max(pause, _asked_pause(error.response))
            if pause > LONGEST_PAUSE:
                raise InputError(f"{problem}, and asks to be tried again in {pause:,.0f} seconds") from error
        except requests.Timeout:
            problem = "the server did not answer in time"
        except requests.RequestException as error:
            if refusal := re.search(r"certificate verify failed: ([^(\"]*)", str(error)):
                raise InputError(f"the server's certificate was refused: {refusal[1].strip()}") from error
            problem = f"no connection, or it was cut ({type(error).__name__})"
        if attempt < ATTEMPTS:
            time.sleep(pause)
    raise InputError(f"{problem}, {ATTEMPTS} times")


def _asked_pause(response: requests.Response) -> float:
    """Retry-After in seconds, whether it is written as those or as a date."""
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0


def _keep(staged: Path, home: Path) -> None:
    try:
        # In one move, so that no other job sees half of the files.
        staged.rename(home)
    except OSError:
        for path in staged.iterdir():
            os.replace(path, home / path.name)


def _without_password(address: str) -> str:
    parts = urlsplit(address)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
