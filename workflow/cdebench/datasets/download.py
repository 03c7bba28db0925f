"""Fetching a source's files. Nothing is kept until it has been parsed and checked."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote, urlsplit

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3.exceptions import InvalidHeader, MaxRetryError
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
TRANSIENT_STATUSES = {408, 429, *range(500, 600)}


class NotFoundError(InputError):
    """The address has no such file."""


class CappedRetry(Retry):
    """A retry policy that reports a long Retry-After to the user instead of waiting for it."""

    def parse_retry_after(self, retry_after: str) -> float:
        """The seconds to wait. A malformed header leaves the usual backoff in force."""
        try:
            seconds = super().parse_retry_after(retry_after)
        except InvalidHeader:
            return 0
        if seconds > LONGEST_PAUSE:
            raise InputError(
                f"the server is unavailable, and asks to be tried again in {seconds:,.0f} seconds"
            )
        return seconds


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
        f"To fetch it by hand, save it as {', '.join(str(home.resolve() / one) for one in source.files)} "
        f"and run again. Or set CDE_DATA_MIRROR to a folder or address that holds "
        f"{source.folder}/{source.files[0]}.\n"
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
    print(f"Downloading {_without_password(address)}", flush=True)
    folder.mkdir(exist_ok=True)
    retry = CappedRetry(
        ATTEMPTS - 1, status_forcelist=TRANSIENT_STATUSES, backoff_factor=RETRY_PAUSE, raise_on_status=False
    )
    try:
        _save(address, folder / name, retry)
    except (requests.RequestException, MaxRetryError) as error:
        # The error's own text may hold the address with its password.
        if refusal := re.search(r"certificate verify failed: ([^(\"]*)", str(error)):
            raise InputError(f"the server's certificate was refused: {refusal[1].strip()}") from error
        if "timed out" in str(error):
            raise InputError(f"the server did not answer in time, {ATTEMPTS} times") from error
        raise InputError(
            f"no connection, or it was cut ({type(error).__name__}), {ATTEMPTS} times"
        ) from error
    if not (folder / name).stat().st_size:
        raise InputError("the server's answer was empty")
    return folder / name


def _save(address: str, path: Path, retry: Retry) -> None:
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        response = session.get(address, stream=True, timeout=TIMEOUT)
        if (status := response.status_code) >= 400:
            problem = f"the server answered {status}" + f", {ATTEMPTS} times" * (status in TRANSIENT_STATUSES)
            raise (NotFoundError if status == 404 else InputError)(problem)
        size = response.raw.length_remaining
        try:
            with path.open("wb") as file, tqdm.wrapattr(file, "write", total=size) as shown:
                for chunk in response.iter_content(2**16):
                    shown.write(chunk)
        except requests.RequestException as error:
            # urllib3 retries only until the headers arrive, so a body that is cut is charged to it here.
            retry = response.raw.retries.increment("GET", error=error)
            retry.sleep()
            _save(address, path, retry)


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
