"""Finished work on disk, by a key made from the content of its inputs.

A file is a line that names the format, the SHA-256 of the key and the rest, a line of JSON, and the arrays' bytes.
Nothing in it runs as code. One that is damaged, or of another format, is as if it were not there.
"""

import hashlib
import io
import json
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from spanwise._version import __version__

Kept = TypeVar("Kept")
_FORMAT = b"spanwise-store 1\n"
_TYPES: dict[str, type] = {}


def storable(kind: type[Kept]) -> type[Kept]:
    """Lets a dataclass be stored. No other class is ever built from a file."""
    _TYPES[kind.__name__] = kind
    return kind


def _flattened(value: Any, blobs: list[bytes], any_class: bool) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
        blobs.append(value.tobytes())
        return {"array": [value.dtype.str, value.shape, len(blobs[-1]), isinstance(value, np.generic)]}
    if isinstance(value, bytes):
        blobs.append(value)
        return {"bytes": len(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return {"list" if isinstance(value, list) else "tuple": [_flattened(item, blobs, any_class) for item in value]}
    if isinstance(value, Mapping):
        return {"dict": [[_flattened(own, blobs, any_class) for own in pair] for pair in value.items()]}
    if is_dataclass(value) and (any_class or type(value).__name__ in _TYPES):
        return {type(value).__name__: [_flattened(getattr(value, own.name), blobs, any_class) for own in fields(value)]}
    raise TypeError(f"a {type(value).__name__} is not plain data, and cannot be stored")


def _rebuilt(flat: Any, read: Callable[[int], bytes]) -> Any:
    if not isinstance(flat, dict):
        return flat
    ((kind, items),) = flat.items()
    if kind == "array":
        array = np.frombuffer(read(items[2]), items[0]).reshape(items[1]).copy()
        return array[()] if items[3] else array
    if kind == "bytes":
        return read(items)
    if kind == "dict":
        return {key: value for key, value in ([_rebuilt(own, read) for own in pair] for pair in items)}  # noqa: C416
    parts = [_rebuilt(item, read) for item in items]
    return parts if kind == "list" else tuple(parts) if kind == "tuple" else _TYPES[kind](*parts)


def encoded(value: Any, any_class: bool = False) -> bytes:
    blobs: list[bytes] = []
    return b"".join([json.dumps(_flattened(value, blobs, any_class)).encode(), b"\n", *blobs])


def decoded(content: bytes) -> Any:
    file = io.BytesIO(content)
    return _rebuilt(json.loads(file.readline()), file.read)


def key_of(*inputs: Any) -> str:
    """Another version may compute otherwise, so it has other keys."""
    return hashlib.sha256(encoded((__version__, *inputs), True)).hexdigest()


@dataclass(frozen=True)
class Store:
    folder: Path | None = None  # None keeps nothing
    troubles: set[str] = field(default_factory=set)

    def get(self, key: str) -> Any:
        """None where there is nothing sound."""
        if self.folder is None or not (self.folder / key).is_file():
            return None
        with suppress(OSError, ValueError, LookupError, TypeError), (self.folder / key).open("rb") as file:
            if file.readline() == _FORMAT:
                digest, content = file.readline().strip(), file.read()
                if hashlib.sha256(key.encode() + content).hexdigest().encode() == digest:
                    return decoded(content)
        self.troubles.add("stored work was damaged or of another format, and was done again")
        return None

    def put(self, key: str, value: Any) -> None:
        """Written aside and renamed, so that neither a kill nor a second run can leave half a file."""
        if self.folder is None:
            return
        content, name = encoded(value), ""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            handle, name = tempfile.mkstemp(prefix=".", dir=self.folder)
            with os.fdopen(handle, "wb") as file:
                file.write(_FORMAT + hashlib.sha256(key.encode() + content).hexdigest().encode() + b"\n" + content)
            Path(name).replace(self.folder / key)
        except OSError as error:
            self.troubles.add(f"finished work could not be stored: {error.strerror}")
            with suppress(OSError):
                Path(name).unlink()
