"""Packs arrays of draws into few bytes, and gives them back bit for bit.

Simulated amounts are mostly nil or whole multiples of one step, such as `odp`'s φ. So an array is
kept as three streams: where it is not nil, the number of steps there, and what that leaves of each
float's bits. The bytes of each stream are grouped by significance, as the high ones repeat.
"""

import io
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from rjres.arrays import Draws, Floats, Ints

_MOST_STEPS = 2.0**52
"""A float holds every whole number up to this."""
_MOST_LEFT = 2**16
"""Units in the last place. Adding up whole steps loses far fewer."""
_STREAMS = ("shape", "step", "marks", "steps", "left")


def pack(plain: Draws, amounts: Mapping[str, Floats], step: float) -> bytes | None:
    """An .npz file of both sets of arrays. None if the `amounts` do not come in that step."""
    arrays: dict[str, Any] = {}
    for name, values in amounts.items():
        bits = np.ascontiguousarray(values).view(np.int64)
        marks = bits != 0
        bits = bits[marks]
        steps = np.rint(bits.view(np.float64) / step)
        if not (np.abs(steps) < _MOST_STEPS).all():
            return None
        steps = steps.astype(np.int64)
        left = bits - (steps * step).view(np.int64)
        if 2 * np.count_nonzero(np.abs(left) > _MOST_LEFT) > left.size:
            return None
        streams = values.shape, step, _deflated(np.packbits(marks)), _grouped(steps), _grouped(left)
        arrays |= {f"{name}:{part}": each for part, each in zip(_STREAMS, streams, strict=True)}
    for name, values in plain.items():
        # A model may repeat each state for several draws.
        bits, starts = values.view(f"u{values.itemsize}"), np.ones(len(values), dtype=bool)
        starts[1:] = bits[1:] != bits[:-1]
        arrays |= {f"{name}:values": values[starts], f"{name}:starts": np.packbits(starts)}
        arrays[f"{name}:shape"] = values.shape
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def unpack(content: bytes) -> dict[str, np.ndarray]:
    """Every array that `pack` was given."""
    found = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        for name in dict.fromkeys(key.rpartition(":")[0] for key in stored):
            values = np.zeros(stored[f"{name}:shape"])
            if f"{name}:values" in stored:
                starts = np.unpackbits(stored[f"{name}:starts"], count=values.size)
                found[name] = stored[f"{name}:values"][starts.cumsum(dtype=np.int64) - 1]
                continue
            _, step, marks, steps, left = (stored[f"{name}:{part}"] for part in _STREAMS)
            marks = np.unpackbits(_inflated(marks), count=values.size).view(bool)
            count = int(np.count_nonzero(marks))
            amounts = _ungrouped(steps, count) * step
            amounts.view(np.int64)[:] += _ungrouped(left, count)
            values.ravel()[marks] = amounts
            found[name] = values
    return found


def _grouped(numbers: Ints) -> np.ndarray:
    """All the lowest bytes, then all the next, up to the highest that is in use."""
    # 0, −1, 1, −2, … become 0, 1, 2, 3, …
    unsigned = ((numbers << 1) ^ (numbers >> 63)).view(np.uint64)
    width = -(-int(unsigned.max(initial=0)).bit_length() // 8)
    by_number = unsigned.astype("<u8", copy=False).view(np.uint8).reshape(-1, 8)
    return _deflated(by_number[:, :width].T.copy())


def _ungrouped(deflated: np.ndarray, count: int) -> np.ndarray:
    """In the narrowest type that holds them, which is the quickest to work on."""
    groups = _inflated(deflated).reshape(-1, count or 1)
    size = next(size for size in (1, 2, 4, 8) if size >= len(groups))
    numbers = np.zeros(count, dtype=f"u{size}")
    for group in groups[::-1]:
        numbers <<= 8
        numbers |= group
    return (numbers >> 1).view(f"i{size}") ^ -(numbers & 1).view(f"i{size}")


def _deflated(content: np.ndarray) -> np.ndarray:
    """Random draws repeat no long strings, so only runs are looked for, which is much quicker."""
    compressor = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return np.frombuffer(compressor.compress(content.tobytes()) + compressor.flush(), np.uint8)


def _inflated(content: np.ndarray) -> np.ndarray:
    return np.frombuffer(zlib.decompress(content.tobytes()), np.uint8)
