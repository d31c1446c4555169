"""Numbers and arrays in strict JSON, to the last bit."""

import binascii
import math
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.event_fields import Mismatch

FORMAT, VERSION = "stepscope-trace", 2
_TYPES: dict[str, np.dtype[Any]] = {"float64": np.dtype("<f8"), "int64": np.dtype("<i8"), "bool": np.dtype("?")}
_TYPE_OF_KIND = {"f": "float64", "i": "int64", "u": "int64", "b": "bool"}
_NOT_FINITE = {"nan": math.nan, "inf": math.inf, "-inf": -math.inf}
_LISTED_UP_TO = 16
"""An array of at most this many numbers is written out, for people to read."""


class Writer:
    """Turns values into JSON's own. An array goes into `table` once, however many places hold it."""

    def __init__(self) -> None:
        self.table: list[dict[str, Any]] = []
        self._seen: dict[int, tuple[int, object]] = {}
        """By id. Holding the array keeps its id from being used again."""

    def plain(self, value: Any) -> Any:
        if isinstance(value, float):
            return float(value) if math.isfinite(value) else {"number": str(float(value))}
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, np.ndarray):
            if id(value) not in self._seen:
                self._seen[id(value)] = len(self.table), value
                self.table.append(self._entry(value))
            return {"array": self._seen[id(value)][0]}
        if isinstance(value, np.generic):
            return self.plain(value.item())
        if isinstance(value, Mapping):
            return {key: self.plain(each) for key, each in value.items()}
        return [self.plain(each) for each in value]

    def _entry(self, array: NDArray[Any]) -> dict[str, Any]:
        name = _TYPE_OF_KIND[array.dtype.kind]
        flat = np.ascontiguousarray(array, _TYPES[name]).ravel()
        entry: dict[str, Any] = {"type": name, "shape": array.shape}
        if flat.size <= _LISTED_UP_TO:
            return entry | {"values": self.plain(flat.tolist())}
        # Neighbouring numbers share their leading bytes, which compress well once they stand together.
        shuffled = flat.view(np.uint8).reshape(flat.size, -1).T.tobytes()
        return entry | {"packed": b64encode(zlib.compress(shuffled, 1)).decode()}


def restored(value: Any, table: list[NDArray[Any]]) -> Any:
    """The number or array that a value stands for, or else the value itself."""
    if type(value) is not dict:
        return value
    if value.keys() == {"number"} and isinstance(name := value["number"], str) and name in _NOT_FINITE:
        return _NOT_FINITE[name]
    if value.keys() == {"array"}:
        if type(index := value["array"]) is not int or not 0 <= index < len(table):
            raise Mismatch(f"one of the file's {len(table)} arrays", value)
        return table[index]
    return value


def byte_size(entry: Any) -> int:
    """What an entry of the table says that it will take in memory."""
    if not isinstance(entry, dict) or not isinstance(entry.get("type"), str) or entry["type"] not in _TYPES:
        raise Mismatch("an array of the type float64, int64 or bool", entry)
    shape = entry.get("shape")
    if not isinstance(shape, list) or len(shape) > 8 or not all(type(n) is int and 0 <= n < 2**31 for n in shape):
        raise Mismatch("an array whose shape is a short list of sizes", shape)
    size: int = math.prod(shape) * _TYPES[entry["type"]].itemsize
    return size


def array_of(entry: Any) -> NDArray[Any]:
    size = byte_size(entry)
    kind, shape = _TYPES[entry["type"]], entry["shape"]
    try:
        if "packed" in entry:
            stream = zlib.decompressobj()
            data = stream.decompress(b64decode(entry["packed"], validate=True), size + 1)
            if len(data) != size or not stream.eof:
                raise ValueError
            flat = np.frombuffer(np.frombuffer(data, np.uint8).reshape(kind.itemsize, -1).T.tobytes(), kind)
        else:
            values = [restored(value, []) for value in entry["values"]]
            allowed = {"f": (float, int), "i": (int,), "b": (bool,)}[kind.kind]
            if not all(type(value) in allowed for value in values):
                raise ValueError
            flat = np.array(values, kind)
        return flat.reshape(shape)
    except (KeyError, TypeError, ValueError, OverflowError, binascii.Error, zlib.error):
        raise Mismatch(f"{entry['type']} values of shape {tuple(shape)}", entry.get("values", entry)) from None
