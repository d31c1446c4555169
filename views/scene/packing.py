"""A scene's data as text that is safe inside any page. `assets/player/unpack.js` is the other half.

It is two deflated streams in base 64, with a full stop between them. The first holds three lengths, the doubles, the
whole numbers as differences, and JSON in which each array stands as {"$": [pool, start, length]}. The second holds the
samples of smooth functions, as second differences of their bits, byte plane by byte plane.
"""

import json
import math
import zlib
from base64 import b64encode
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...problems.vectors import Vector

_POOLS = {"f8": 0, "i4": 1, "f4": 2}
_BIAS = np.uint32(0x80808080)
"""With this added, small differences of either sign leave the upper bytes alike."""


def encoded(numbers: ArrayLike, dtype: Literal["<f8", "<i4"] = "<f8") -> NDArray[Any]:
    """An array that the player gets as a flat typed array."""
    if isinstance(numbers, list) and numbers and not isinstance(numbers[0], tuple | list):
        return np.fromiter(numbers, dtype, len(numbers))
    return np.asarray(numbers, dtype=dtype).ravel()


def packed(data: object) -> str:
    pools: list[list[NDArray[Any]]] = [[np.empty(0, f"<{name}")] for name in _POOLS]
    sizes = [0] * len(pools)

    def place(array: NDArray[Any]) -> dict[str, tuple[int, int, int]]:
        pool = _POOLS[array.dtype.str[1:]]
        pools[pool].append(array)
        sizes[pool] += array.size
        return {"$": (pool, sizes[pool] - array.size, array.size)}

    text = json.dumps(
        data, ensure_ascii=False, check_circular=False, allow_nan=False, separators=(",", ":"), default=place
    )
    doubles, whole, samples = map(np.concatenate, pools)
    whole[1:] -= whole[:-1].copy()
    exact = b"".join([np.array(sizes, "<f8"), doubles, whole, text.encode(errors="replace")])  # type: ignore[list-item]
    bends = np.diff(np.concatenate([np.zeros(2, "<u4"), samples.view("<u4")]), 2) + _BIAS
    runs = zlib.compressobj(1, strategy=zlib.Z_RLE)
    smooth = runs.compress(bends.view(np.uint8).reshape(-1, 4).T.tobytes()) + runs.flush()
    return f"{b64encode(zlib.compress(exact, 1)).decode()}.{b64encode(smooth).decode()}"


@np.errstate(all="ignore")
def as_samples(
    values: Vector, starts: NDArray[np.intp], from_zero: bool = False
) -> tuple[Vector, Vector, NDArray[np.float32]]:
    """For each stretch of `values` a base and a scale, and what is left of the values in single precision.

    That is enough once the part that they share is taken out. A long stretch even does with 16 bits of each, unless it
    is mostly far above its lowest value. What is not finite becomes NaN.
    """
    lengths = np.diff(starts, append=values.size)
    left = np.where(np.isfinite(values), values, math.nan)
    bases = np.zeros(starts.size) if from_zero else np.fmin.reduceat(left, starts)
    left -= np.repeat(bases, lengths)
    scales = np.fmax.reduceat(np.abs(left) if from_zero else left, starts)
    for i in np.flatnonzero(scales > 1e20):  # a few huge values must not push the rest out of range
        scales[i] = min(scales[i], 1e30 * np.nanmedian(np.abs(left[starts[i] : starts[i] + lengths[i]])) or math.inf)
    scales[~((scales > 0) & (scales < math.inf))] = 1
    left /= np.repeat(scales, lengths)
    single = np.clip(left, -1e30, 1e30, out=left).astype("<f4")
    coarse = (lengths > 9) & (np.add.reduceat(single < 0.9, starts, dtype=np.intp) > lengths // 4)
    bits = single.view("<u4")
    bits &= np.repeat(np.where(coarse, 0xFFFFFF00, 0xFFFFFFFF).astype("<u4"), lengths)
    return bases, scales, single
