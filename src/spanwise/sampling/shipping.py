"""Packs work for another process. What was sent before is named, not sent again, and keeps its identity there."""

import io
import pickle
from functools import cache
from typing import Any

import cloudpickle
import numpy as np

_CACHED = type(cache(int))


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, sent: dict[int, tuple[int, int]]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.sent = sent
        self.met: dict[int, Any] = {}

    def persistent_id(self, value: Any) -> tuple[int, int] | None:
        return self.sent.get(id(value))

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is _CACHED and not _importable(value):
            return cache, (value.__wrapped__,)
        if kind.__module__.startswith("numba.") and hasattr(value, "py_func"):
            return pickle.loads, (f"c{value.__module__}\n{value.__name__}\n.".encode(),)  # by name, to keep its cache
        if kind is np.ndarray or (kind.__module__.startswith("spanwise.") and not isinstance(value, str | tuple)):
            self.met[id(value)] = value
        return super().reducer_override(value)


def _importable(function: Any) -> bool:
    return "." not in getattr(function, "__qualname__", ".")


class _Unpacker(pickle.Unpickler):
    def __init__(self, packed: bytes, layers: list[list[Any]]) -> None:
        super().__init__(io.BytesIO(packed))
        self.layers = layers

    def persistent_load(self, place: tuple[int, int]) -> Any:
        return self.layers[place[0]][place[1]]


class Cargo:
    """The sender's side: layers of objects that do not change, each of which may refer to those before it."""

    def __init__(self) -> None:
        self.layers: list[bytes] = []
        self._places: dict[int, tuple[int, int]] = {}
        self._alive: list[list[Any]] = []  # so that no id is used again

    def keep(self, value: Any) -> None:
        if id(value) not in self._places:
            packer = _Packer(file := io.BytesIO(), self._places)
            packer.dump(value)
            packer.dump(parts := [value, *packer.met.values()])  # by now only references into the first
            self._places |= {id(part): (len(self.layers), k) for k, part in enumerate(parts)}
            self.layers.append(file.getvalue())
            self._alive.append(parts)

    def packed(self, value: Any) -> bytes:
        _Packer(file := io.BytesIO(), self._places).dump(value)
        return file.getvalue()


def unpacked(packed: bytes, layers: list[list[Any]]) -> Any:
    return _Unpacker(packed, layers).load()


def unpacked_layer(packed: bytes, layers: list[list[Any]]) -> list[Any]:
    unpacker = _Unpacker(packed, layers)
    unpacker.load()
    return unpacker.load()
