"""manifest.json: what went into a run and what came out. It is written last."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from pydantic import TypeAdapter

from rjres.errors import InputError
from rjres.files.locators import Locator, Query
from rjres.results.outcome import FitSource
from rjres.results.run import InputFile

MANIFEST = "manifest.json"
FORMAT = 1


@dataclass(frozen=True)
class SegmentEntry:
    name: str
    status: str
    fingerprint: str
    """Of everything that its figures depend on. A later run reuses it while this holds."""
    files: tuple[str, ...]
    seconds: dict[str, float]
    """Wall time by stage."""
    cpu_seconds: float | None = None
    """Of all its work on every worker: benchmarks, each model and curve, and the figures."""
    fits: dict[str, FitSource] = field(default_factory=dict)
    """Where each of the fits that it rests on came from, by the fit's name."""


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """The content of manifest.json."""

    format: int = FORMAT
    command: str
    spec: dict[str, Any]
    """With every default filled in."""
    folder: str = ""
    """Where it was written, so that inputs moved along with it can be found."""
    inputs: tuple[InputFile, ...]
    outputs: dict[str, str] = field(default_factory=dict)
    """SHA-256 by path within the folder."""
    seeds: dict[str, Any]
    versions: dict[str, str]
    timings: dict[str, Any]
    segments: tuple[SegmentEntry, ...] = ()


def recorded(inputs: Mapping[Locator, str]) -> tuple[InputFile, ...]:
    """Each input once, with its SHA-256: a file by its absolute path, and a query with its text."""
    found = {}
    for where, sha256 in inputs.items():
        name = os.path.abspath(where) if isinstance(where, Path) else str(where)  # noqa: PTH100
        found[name] = InputFile(name, sha256, where.sql if isinstance(where, Query) else None)
    return tuple(found.values())


def sha256_of(path: Path) -> str | None:
    """None for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Write that folder's manifest.json."""
    (folder / MANIFEST).write_bytes(TypeAdapter(Manifest).dump_json(manifest, indent=1))


def read_manifest(folder: Path) -> Manifest:
    """Raises InputError if there is none, or it is damaged or names a file outside the folder."""
    path = folder / MANIFEST
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise InputError(f"{path} was written by a later release. Upgrade rjres.")
        manifest = TypeAdapter(Manifest).validate_python(data)
    except OSError as error:
        raise InputError(
            f"{folder} holds no finished run: {MANIFEST} cannot be read ({error.strerror})."
        ) from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or is not from rjres. Restore it.") from None
    for name in manifest.outputs:
        parts = PurePosixPath(name).parts
        if not parts or parts[0] == "/" or ".." in parts or set(name) & set("\\:\0"):
            raise InputError(f"{path} names {name}, which is outside its folder. Restore it.")
    return manifest
