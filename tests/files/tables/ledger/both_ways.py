"""A claim list read whole and read through DuckDB, which must come to the same."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from rjres.errors import InputError
from rjres.files.companions import read_segment
from rjres.files.formats import input_file
from rjres.files.formats.ledger import dictionaries, long_text, parquet
from rjres.files.formats.ledger.progress import telling
from rjres.files.large_claims import claims_above
from rjres.files.reader import TriangleReader
from rjres.files.source import CompanionSource, TriangleSource

HEAD = 310


@contextmanager
def as_large():
    """Any file past a few hundred rows is large. Yields the steps that are announced."""
    steps = []
    with (
        mock.patch.object(input_file, "LEDGER_BYTES", 0),
        mock.patch.object(long_text, "HEAD_ROWS", HEAD),
        mock.patch.object(parquet, "HEAD_ROWS", HEAD),
        mock.patch.object(dictionaries, "_SLICE", 500),
        # Reading it whole after all would agree, and prove nothing.
        mock.patch.object(long_text.TextScan, "whole", side_effect=InputError("Read whole.")),
        mock.patch.object(parquet.ParquetScan, "whole", side_effect=InputError("Read whole.")),
        telling(steps.append),
    ):
        yield steps


def outcome(path, day=None, above=None, beside=(), **keys):
    """All that a run takes from the file as plain values, or the error with its choices."""
    reader, source = TriangleReader(), TriangleSource(path=path.name, **keys)
    others = {key: CompanionSource(**own) for key, own in dict(beside).items()}
    try:
        readings = read_segment(reader, source, path.parent, day, **others)
        large = above and claims_above(above, reader, readings, source, path.parent, day, **others)
    except InputError as error:
        return f"{error} {getattr(error, 'choices', '')}"
    return [
        {
            "name": each.name,
            "paid": _plain(each.triangle),
            "reported": each.reported and _plain(each.reported),
            "warnings": each.warnings,
            "source": (each.location, each.sha256),
            "meaning": (each.meaning, each.basis, each.contents),
            "earned": each.earned_share and round(each.earned_share, 10),
            "large": large and [_plain(claim) for claim in large[each.name]],
        }
        for each in readings
    ]


def agreed(path, **keys):
    """The outcome, once both ways have given it."""
    expected = outcome(path, **keys)
    with as_large():
        found = outcome(path, **keys)
    if found != expected:
        raise AssertionError(_difference(found, expected))
    return expected


def _difference(found, expected):
    if isinstance(found, list) and isinstance(expected, list):
        pairs = zip(found, expected, strict=False)
        found, expected = next(
            (({k: a[k]}, {k: b[k]}) for a, b in pairs for k in a if a[k] != b[k]), (found, expected)
        )
    return f"Through DuckDB: {found!s:.1500}\nRead whole: {expected!s:.1500}"


def _plain(record):
    """Exact, for both ways round their sums to the amounts' decimals."""
    own = {name: getattr(record, name) for name in record.__dataclass_fields__}
    return {
        k: np.where(v == v, v, None).tolist() if isinstance(v, np.ndarray) else v
        for k, v in own.items()
    }
