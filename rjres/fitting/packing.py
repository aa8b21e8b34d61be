"""Packs arrays of draws into few bytes, and gives them back bit for bit.

Simulated amounts are mostly nil or whole multiples of one step, such as `odp`'s φ. So an array is
kept as three streams: where it is not nil, the number of steps there, and what that leaves of each
float's bits. The bytes of each stream are grouped by significance, as the high ones repeat.
"""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import zstandard

from rjres.arrays import Draws, Floats, Ints

_MOST_STEPS = 2.0**52
"""A float holds every whole number up to this."""
_MOST_LEFT = 2**16
"""Units in the last place. Adding up whole steps loses far fewer."""
_BLOCK = 2**18
"""Values at a time, so that the working copies stay small."""
_STREAMS = ("marks", "steps", "left")


def pack(plain: Draws, amounts: Mapping[str, Floats], step: float) -> bytes | None:
    """An .npz file of both sets of arrays. None if the `amounts` do not come in that step."""
    arrays: dict[str, Any] = {"step": step}
    arrays |= {f"{name}:shape": values.shape for name, values in {**amounts, **plain}.items()}
    for name, values in amounts.items():
        flat = values.ravel()
        for start in range(0, flat.size, _BLOCK):
            if (streams := _streams(flat[start : start + _BLOCK], step)) is None:
                return None
            arrays |= {f"{name}:{p}{start}": s for p, s in zip(_STREAMS, streams, strict=True)}
    for name, values in plain.items():
        # A model may repeat each state for several draws.
        bits, starts = values.view(f"u{values.itemsize}"), np.ones(len(values), dtype=bool)
        starts[1:] = bits[1:] != bits[:-1]
        arrays |= {f"{name}:values": values[starts], f"{name}:starts": np.packbits(starts)}
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def unpack(content: bytes) -> dict[str, np.ndarray]:
    """Every array that `pack` was given."""
    found = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        for name in (key.removesuffix(":shape") for key in stored if key.endswith(":shape")):
            found[name], step = np.zeros(stored[f"{name}:shape"]), stored["step"]
            flat = found[name].ravel()
            if f"{name}:values" in stored:
                starts = np.unpackbits(stored[f"{name}:starts"], count=flat.size)
                found[name] = stored[f"{name}:values"][starts.cumsum(dtype=np.int64) - 1]
                continue
            for start in range(0, flat.size, _BLOCK):
                streams = [stored[f"{name}:{part}{start}"] for part in _STREAMS]
                _fill(flat[start : start + _BLOCK], step, *streams)
    return found


def _streams(values: Floats, step: float) -> tuple[np.ndarray, ...] | None:
    marks = values.view(np.int64) != 0
    amounts = values[marks]
    steps = np.rint(amounts / step)
    if not (np.abs(steps) < _MOST_STEPS).all():
        return None
    steps = steps.astype(np.int64)
    left = amounts.view(np.int64) - (steps * step).view(np.int64)
    if 2 * np.count_nonzero(np.abs(left) > _MOST_LEFT) > left.size:
        return None
    return _deflated(np.packbits(marks)), _grouped(steps), _grouped(left)


def _fill(
    zeros: Floats, step: float, marks: np.ndarray, steps: np.ndarray, left: np.ndarray
) -> None:
    places = np.flatnonzero(np.unpackbits(_inflated(marks), count=zeros.size).view(bool))
    amounts = _ungrouped(steps, len(places)) * step
    amounts.view(np.int64)[:] += _ungrouped(left, len(places))
    zeros[places] = amounts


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
    return np.frombuffer(_compressor().compress(content.tobytes()), np.uint8)


def _compressor() -> zstandard.ZstdCompressor:
    """Random draws repeat no long strings, so hardly any are looked for, which is much quicker."""
    parameters = zstandard.ZstdCompressionParameters.from_level(1, hash_log=6, min_match=7)
    return zstandard.ZstdCompressor(compression_params=parameters)


def _inflated(content: np.ndarray) -> np.ndarray:
    return np.frombuffer(zstandard.decompress(content.tobytes()), np.uint8)
