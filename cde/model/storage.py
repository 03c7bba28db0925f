"""The model file: safetensors arrays, a JSON description, a format version and a checksum."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from cde.errors import InputError
from cde.files import replacing

FORMAT, VERSION = "cde-model", 4

Arrays = dict[str, np.ndarray]


def named(prefix: str, arrays: Arrays) -> Arrays:
    """One part's arrays, under the names that they have in the file."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def part(prefix: str, arrays: Arrays) -> Arrays:
    """The inverse of `named`."""
    start = f"{prefix}."
    return {name.removeprefix(start): array for name, array in arrays.items() if name.startswith(start)}


def write_model(path: str | os.PathLike[str], description: dict[str, Any], arrays: Arrays) -> None:
    """Write `description` and `arrays` to `path`, with the version and a checksum."""
    arrays = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
    text = json.dumps(description, default=lambda number: number.item())
    header = {
        "format": FORMAT,
        "version": str(VERSION),
        "description": text,
        "sha256": _checksum(text, arrays),
    }
    with replacing(path) as temporary:
        temporary.write_bytes(save(arrays, header))


def read_model(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Arrays]:
    """The description and arrays at `path`. A file that is damaged, newer or no model is refused."""
    if not Path(path).is_file():
        raise InputError(f"there is no model file at {path}")
    try:
        with safe_open(path, framework="numpy") as stored:
            header = stored.metadata() or {}
            if header.get("format") != FORMAT or not header.get("version", "").isdecimal():
                raise InputError(f"{path} is not a CDE model")
            if int(header["version"]) > VERSION:
                raise InputError(
                    f"{path} has format version {header['version']}, and this release reads up to "
                    f"{VERSION}; upgrade cde-bench"
                )
            arrays = {name: stored.get_tensor(name) for name in stored.keys()}  # noqa: SIM118
    except SafetensorError as error:
        raise InputError(f"{path} is damaged, or is not a CDE model ({error})") from error
    if header.get("sha256") != _checksum(header.get("description", ""), arrays):
        raise InputError(f"{path} is damaged: its checksum does not match; restore it, or fit again")
    return json.loads(header["description"]), arrays


def _checksum(text: str, arrays: Arrays) -> str:
    hashed = hashlib.sha256(text.encode())
    for name in sorted(arrays):
        hashed.update(f"{name} {arrays[name].dtype} {arrays[name].shape}".encode())
        hashed.update(arrays[name].tobytes())
    return hashed.hexdigest()
