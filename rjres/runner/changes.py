"""Which keys and which data differ between two finished runs."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult
from rjres.runner.store.jobs import JOBS, job_json, read_jobs
from rjres.runner.store.manifest import Manifest
from rjres.runner.store.signed_run import intact_run
from rjres.runner.store.signoff import Signoff
from rjres.spec.keys import Shared, Spec
from rjres.text import counted, listing
from rjres.version import __version__

_ROUNDING = 1e-9
"""Relative to a triangle's largest cell."""
_DATA = {
    "earned": "The earned shares differ.",
    "tail_benchmark": "The tail benchmark differs.",
    "opening": "The figures of the last close differ.",
}
"""The parts of a stored job that come from files, besides its triangles and its curve."""
_NO_DATA = ("last_settings", "own_sigma", "source", "meaning", "warnings", "cautions")


@dataclass(frozen=True)
class StoredRun:
    """A finished run, as its folder holds it."""

    folder: Path
    manifest: Manifest
    signoff: Signoff | None
    results: RunResult
    jobs: dict[str, dict[str, Any]]
    """By segment, in today's form whichever release stored them."""


def open_run(folder: Path) -> StoredRun:
    """Raises InputError."""
    manifest, signoff = intact_run(folder)
    jobs = {job.name: json.loads(job_json(job)) for job in read_jobs(folder / JOBS)}
    return StoredRun(folder, manifest, signoff, read_results(folder / RESULTS), jobs)


def changed_keys(first: StoredRun, second: StoredRun) -> list[str]:
    """A line for each change of the resolved spec, with the segments that share it."""
    (top, segments), (top_now, segments_now) = _keys(first.manifest), _keys(second.manifest)
    common = [name for name in segments if name in segments_now]
    found = defaultdict(list)
    for name in common:
        for change in _changes(segments[name], segments_now[name]):
            found[change].append(name)
    return [
        *_changes(top, top_now),
        *(f"{_among(names, common)}: {change}" for change, names in found.items()),
    ]


def changed_data(first: StoredRun, second: StoredRun, keys_differ: bool) -> list[str]:
    """A line for each change of what was read.

    With no changed key, anything else in a job counts too, unless two releases stored them.
    """
    common = [name for name in first.jobs if name in second.jobs]
    one_release = len({run.manifest.versions.get("rjres") for run in (first, second)}) == 1
    found = defaultdict(list)
    for name in common:
        before, after = first.jobs[name], second.jobs[name]
        changes = list(_data_changes(before, after))
        if one_release and not changes and not keys_differ:
            parts = [k for k in before if k not in _NO_DATA and _bare(before[k]) != _bare(after[k])]
            changes = [f"{JOBS} differs under {listing(parts)}."] if parts else []
        for change in changes:
            found[change].append(name)
    return [f"{_among(names, common)}: {change}" for change, names in found.items()]


def _among(names: list[str], common: list[str]) -> str:
    return "Every segment" if len(names) == len(common) > 1 else listing(names)


def _keys(manifest: Manifest) -> tuple[dict[str, Any], dict[str, Any]]:
    """The run's own keys, and each segment's with all that it inherits."""
    spec = manifest.spec
    if manifest.versions.get("rjres") != __version__:
        # A key that its release lacked takes today's default, and so is no change.
        with suppress(ValidationError):
            spec = Spec.model_validate(spec).model_dump(mode="json", exclude_none=True)
    top = {k: v for k, v in spec.items() if k not in (*Shared.model_fields, "segments", "output")}
    numbered = enumerate(spec["segments"], 1)
    return top, {each.get("name") or f"Entry {n} of segments": each for n, each in numbered}


def _changes(before: Any, after: Any, key: str = "") -> Iterator[str]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from _changes(before.get(name), after.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(before, list) and isinstance(after, list):
        lost, gained = ([x for x in a if x not in b] for a, b in ((before, after), (after, before)))
        yield from (f"{key} loses {_shown(item)}" for item in lost)
        yield from (f"{key} gains {_shown(item)}" for item in gained)
        if not lost and not gained:
            yield f"{key} has the same entries, in another order or number"
    else:
        yield f"{key} was {_shown(before)}, and is {_shown(after)}"


def _shown(value: Any) -> str:
    """As it might be typed in a spec."""
    if isinstance(value, dict):
        given = (f"{k}: {_shown(v)}" for k, v in value.items() if v not in ({}, []))
        return "{" + ", ".join(given) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_shown, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "not set" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    )


def _bare(value: Any) -> Any:
    """Without where it was read from, and without what follows from the rest."""
    if isinstance(value, dict):
        return {k: _bare(v) for k, v in value.items() if k not in (*_NO_DATA, "curve_path")}
    return value


def _data_changes(before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    then, now = dict(_triangles(before)), dict(_triangles(after))
    for key in then | now:
        if key in then and key in now:
            yield from (f"In {key}, {each}." for each in _triangle_changes(then[key], now[key]))
        else:
            yield f"Only {'A' if key in then else 'B'} has {key}."
    if before["solvency"]["curve"] != after["solvency"]["curve"]:
        yield "The discount curve differs."
    yield from (text for key, text in _DATA.items() if _bare(before[key]) != _bare(after[key]))


def _triangles(block: dict[str, Any], key: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for name, value in block.items():
        if isinstance(value, dict) and name not in (*_NO_DATA, "opening"):
            inner = f"{key}.{name}".lstrip(".")
            yield from [(inner, value)] if "increments" in value else _triangles(value, inner)


def _triangle_changes(before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    grain = ("origin_months", "development_months", "first_age_months")
    if any(before[key] != after[key] for key in grain):
        yield "the periods differ, so the cells are not compared"
        return
    then, now = _cells(before), _cells(after)
    for run, own, other in (("A", then, now), ("B", now, then)):
        if only := [value for place, value in own.items() if place not in other]:
            yield f"only {run} has {counted(len(only), 'cell')}, adding to {_figure(sum(only))}"
    least = _ROUNDING * max(map(abs, then.values()), default=0.0)
    gaps = {at: now[at] - x for at, x in then.items() if at in now and abs(now[at] - x) > least}
    if gaps:
        origin, column = at = max(gaps, key=lambda place: abs(gaps[place]))
        yield (
            f"{counted(len(gaps), 'increment')} changed, by {_figure(sum(gaps.values()))} in all. "
            f"The largest is origin {origin} at development {after['developments'][column]}, from "
            f"{_figure(then[at])} to {_figure(now[at])}"
        )
    premium, premium_now = (
        dict(zip(each["origins"], each["premium"] or [None] * len(each["origins"]), strict=True))
        for each in (before, after)
    )
    if moved := [origin for origin, x in premium.items() if premium_now.get(origin, x) != x]:
        yield f"the premium of {listing(moved)} differs"


def _cells(triangle: dict[str, Any]) -> dict[tuple[str, int], float]:
    rows = zip(triangle["origins"], triangle["increments"], strict=True)
    return {(o, j): x for o, row in rows for j, x in enumerate(row) if x is not None}


def _figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"
