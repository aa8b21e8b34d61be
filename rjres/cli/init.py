"""`rjres init`."""

import os
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from rjres.cautions import as_note
from rjres.cli.reading import quiet_option, reading_options, source_from_options, warn
from rjres.errors import InputError
from rjres.files.ambiguity import Choice
from rjres.files.meaning.choices import kind_of_choice
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.files.starter_files import starter_files
from rjres.files.starter_keys import StarterKeys
from rjres.files.tables.long.read import SEVERAL_CURRENCIES
from rjres.reports.triangles.starter_spec import (
    SAMPLE_NAME,
    SpecEntry,
    by_currency,
    choice_text,
    sample,
    spec_text,
)
from rjres.reports.triangles.starter_table import FEWEST_SEGMENTS, segment_table
from rjres.reports.triangles.summary import warnings_of
from rjres.runner.parts import segment_name
from rjres.text import listing, printable


@click.command("init")
@click.argument("triangles", metavar="[FILE]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--output",
    "spec",
    metavar="SPEC",
    type=click.Path(path_type=Path),
    default="spec.yaml",
    show_default=True,
    help="The spec to write. It must not exist.",
)
@reading_options
@quiet_option
def command(triangles: tuple[Path, ...], spec: Path, **options: Any) -> None:
    """Write a commented spec for triangles or ledgers or, with no FILE, a sample and its spec.

    The options apply to every file.
    """
    if os.path.lexists(spec):
        raise InputError(f"{spec} exists, and is never replaced. Name another with --output.")
    if triangles:
        contents = _files_for([source_from_options(each, options) for each in triangles], spec)
    elif any(value not in (None, ()) for value in options.values()):
        raise InputError("The reading options need a file: rjres init FILE [options].")
    else:
        contents = _sample_files(spec)
    _create(contents)
    names = " and ".join(map(str, contents))
    click.echo(printable(f"Wrote {names}. Next: rjres run {shlex.quote(spec.as_posix())}"))


def _sample_files(spec: Path) -> dict[Path, bytes]:
    (text, claims), table = sample(), spec.parent / SAMPLE_NAME
    if not os.path.lexists(table):
        return {spec: text, table: claims}
    if not table.is_file() or table.read_bytes() != claims:
        raise InputError(f"{table} exists, and is not the sample. Move it, or name it to init.")
    return {spec: text}


def _files_for(sources: Sequence[TriangleSource], spec: Path) -> dict[Path, bytes]:
    """The spec and, for many segments, their table of settings."""
    files, entries, comments = starter_files(sources), list[SpecEntry](), list[str]()
    _require_one_date(files)
    paths = list(dict.fromkeys(found.path for found in files))
    for found, before in zip(files, [None, *files], strict=False):
        path, is_alone = found.path, len(paths) == 1
        comments += _said_of(found, sources[0], "" if is_alone else f"{path.name}: ")
        is_unique = sum(other.stem == path.stem for other in paths) == 1
        name = printable(path.stem)[:60] if is_unique else printable(path.as_posix())[-60:]
        name += " small lines" if before and before.path == path else ""
        entries += by_currency(_entry(name, found, spec), is_alone=is_alone)
    comments = list(dict.fromkeys(comments))
    names = [name for entry in entries for name in _names(entry, shared=len(entries) > 1)]
    if len(names) < FEWEST_SEGMENTS:
        return {spec: spec_text(entries, comments).encode()}
    table = spec.with_name(f"{spec.stem}_segments.xlsx")
    if os.path.lexists(table):
        raise InputError(f"{table} exists, and is never replaced. Name another spec with --output.")
    comments.append(f"Fill in what you know of the {len(names):,} segments in {table.name}.")
    return {spec: spec_text(entries, comments, table.name).encode(), table: segment_table(names)}


def _said_of(found: StarterKeys, given: TriangleSource, prefix: str) -> list[str]:
    """Prints what was chosen and doubted, and gives what is to open the spec."""
    chosen = [*(_choice_warning(each, found.source) for each in found.choices), *found.reasons]
    warnings = list(warnings_of(found.readings))
    if any(reading.contents.currency for reading in found.readings):
        warnings = [warning for warning in warnings if SEVERAL_CURRENCIES not in str(warning)]
        chosen.append("The rows are in several currencies, so each has a segment of its own.")
    warn(f"{prefix}{text}" for text in (*chosen, *found.left_out, *warnings))
    click.echo(printable(prefix + found.readings[0].meaning))
    doubts = *chosen, *found.left_out, *_unstated(found, given), *_decisions(found, warnings)
    return [prefix + text for text in doubts]


def _entry(name: str, found: StarterKeys, spec: Path) -> SpecEntry:
    """With its paths as the spec needs them."""
    companions = {
        key: {**own, "path": _path_from(spec, Path(str(own["path"])))} if "path" in own else own
        for key, own in found.companions.items()
    }
    others = [
        choice
        for options in found.choices
        for choice in options[1:]
        if not any(choice.keys.items() <= keys.items() for keys in companions.values())
        and not ("recoveries" in companions and kind_of_choice(choice) == "recoveries")
    ]
    source = found.source.model_copy(update={"path": _path_from(spec, found.path)})
    return SpecEntry(name, source, found.readings, others, companions)


def _names(entry: SpecEntry, *, shared: bool) -> list[str]:
    """Those that a run gives the entry's segments."""
    values = [reading.name for reading in entry.readings]
    if entry.currency:  # which has left `split_by`
        source = entry.source.model_copy(update={"path": str(entry.readings[0].path)})
        values = (
            [each.name for each in TriangleReader().read(source, Path())]
            if source.split_by
            else [None]
        )
    return [segment_name(entry.name, value, "", shared) for value in values]


def _require_one_date(files: Sequence[StarterKeys]) -> None:
    days = {e.readings[0].triangle.calendar.valuation_date: e.source.path for e in files}
    if len(dated := {day: path for day, path in days.items() if day}) > 1:
        raise InputError(
            f"The files are valued at different dates: "
            f"{listing([f'{path} at {day}' for day, path in dated.items()])}. Name one date with "
            "--as-of, or write a spec for each."
        )


def _unstated(found: StarterKeys, given: TriangleSource) -> Iterator[str]:
    first = found.readings[0]
    if not given.basis:
        yield "The basis was inferred. Check it."
    finding = first.contents.finding
    if not (finding.clue or finding.is_stated or finding.doubt):
        yield "The file does not say what its amounts are. They are taken as paid claims."


def _decisions(found: StarterKeys, warnings: Sequence[str]) -> list[str]:
    """The first segment's warnings that could change the figures."""
    cautions = map(as_note, found.readings[0].remarks)
    said = " ".join(map(str, warnings))
    return [each.text for each in cautions if each.rank == "decision" and each.text in said]


def _choice_warning(options: Sequence[Choice], source: TriangleSource) -> str:
    keys = dict(options[0].keys)
    if isinstance(where := keys.get("where"), dict):
        # Rows of recoveries that were chosen with the payments have left for a key of their own.
        keys["where"] = {column: source.where.get(column, rows) for column, rows in where.items()}
    taken = choice_text(keys)
    if len(options) == 1:
        return f"To read the file, the spec takes {taken}. Check that it is what you mean."
    adder = "a list under where" if "where" in options[0].keys else "plus"
    kinds = list(map(kind_of_choice, options))
    evidence = "No name shows which holds the paid claims."
    if kinds[0] == "paid":
        evidence = "No other is named as paid claims."
    if kinds.count("paid") > 1:
        evidence = f"Others are named as paid claims too, and {adder} can add them."
    if "where" in options[0].keys:
        evidence += f" The other rows are {listing([repr(each.title) for each in options[1:]])}."
    return (
        f"The file offers {len(options)} choices, and the spec takes {taken}. Check that it is "
        f"the one you mean. {evidence if options[0].title else ''}"
    ).rstrip()


def _path_from(spec: Path, triangle: Path) -> str:
    """Relative where that is short, so that the folder can be moved."""
    target = triangle.parent.resolve() / triangle.name
    try:
        relative = Path(os.path.relpath(target, spec.parent.resolve()))
    except ValueError:  # on another Windows drive
        return target.as_posix()
    is_near = not triangle.is_absolute() or ".." not in relative.parts
    return (relative if is_near else target).as_posix()


def _create(contents: dict[Path, bytes]) -> None:
    """All of the files or none, and never over one that has appeared meanwhile."""
    created = []
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                created.append(path)
                file.write(content)
    except OSError as error:
        for done in created:
            done.unlink(missing_ok=True)
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
