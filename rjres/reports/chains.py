"""A segment's chain dump, in ArviZ's NetCDF layout."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from rjres.arrays import Draws
from rjres.results.outcome import SegmentOutcome
from rjres.results.run import FORMAT
from rjres.text import printable
from rjres.version import __version__

_THIRD_AXIS = {"row": "origin", "by_origin": "origin", "column": "development"}


def write_chains(path: Path, outcome: SegmentOutcome) -> None:
    """The main model's chains, in ArviZ's NetCDF layout."""
    import h5netcdf

    result = outcome.result
    assert result.triangle is not None
    extra = tuple(f"+{n + 1}" for n in range(result.extra_periods))
    labels = {
        "origin": result.triangle.origins,
        "development": result.triangle.developments + extra,
    }
    facts = {
        "format": FORMAT,
        "inference_library": "rjres",
        "inference_library_version": __version__,
        "segment": printable(result.name),
        "model": result.model,
        "curve": result.curve or "none",
    }
    if result.curve == "average":
        facts["curves"] = " ".join(row.curve for row in result.curves)
    # In memory first: HDF5 does not fail cleanly on a full disk.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for name, draws in (
            ("posterior", outcome.posterior),
            ("posterior_predictive", outcome.predictive),
        ):
            if draws:
                group = file.create_group(name)
                group.attrs.update(facts)
                _fill(group, draws, labels)
    path.write_bytes(content.getbuffer())


def _fill(group: Any, draws: Draws, labels: dict[str, tuple[str, ...]]) -> None:
    import h5py

    for name, values in draws.items():
        axes = ("chain", "draw", _THIRD_AXIS.get(name, f"{name}_index"))[: values.ndim]
        for axis, size in zip(axes, values.shape, strict=True):
            if axis in group.dimensions:
                continue
            group.dimensions[axis] = size
            if axis in labels:
                names = np.array([printable(label) for label in labels[axis]], dtype=object)
                group.create_variable(axis, (axis,), h5py.string_dtype(), data=names)
            else:
                group.create_variable(axis, (axis,), data=np.arange(size, dtype=np.int32))
        # A model that keeps each state for several draws repeats itself.
        repeats = values.ndim == 2 and np.array_equal(values[:, 0], values[:, 1])
        packing = {"compression": "gzip", "compression_opts": 1} if repeats else {}
        group.create_variable(name, axes, data=values, **packing)
