"""`rjres init` on several files: one that holds no paid claims goes beside the one that does."""

from collections.abc import Sequence
from dataclasses import replace

from rjres.errors import InputError
from rjres.files.meaning.kinds import KIND_NAMES, Kind, kind_named, subject_of
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.files.starter_keys import StarterKeys, read_first_choice, starter_keys, with_readings

_BESIDE = ("reported", "case_reserves", "recoveries")


def starter_files(sources: Sequence[TriangleSource]) -> list[StarterKeys]:
    """The keys of each entry of the spec. Raises InputError."""
    reader = TriangleReader()
    if len(sources) == 1:
        return starter_keys(reader, sources[0])
    firsts = [read_first_choice(reader, source) for source in sources]
    if len({first.readings[0].sha256 for first in firsts}) < len(firsts):
        raise InputError("Two of the files are the same, and would count twice. Name each once.")
    pairs = list(zip(sources, firsts, strict=True))
    paid = (source for source, first in pairs if _kind(first) not in _BESIDE)
    entries = [entry for source in paid for entry in starter_keys(reader, source)]
    alone = []
    for source, first in (pair for pair in pairs if _kind(pair[1]) in _BESIDE):
        try:
            _attach(reader, entries, first)
        except InputError as error:
            fault = (
                f"{source.path} goes beside no paid claims as {KIND_NAMES[_kind(first)]}. {error}"
            )
            # Reported claims alone give IBNR. Anything else would pass for paid claims.
            if first.readings[0].measure != "reported":
                raise InputError(fault) from None
            (own,) = starter_keys(reader, source)
            alone.append(replace(own, left_out=(*own.left_out, fault)))
    return entries + alone


def _kind(found: StarterKeys) -> Kind:
    """Among several files, a name tells them apart, and so counts as a heading does."""
    finding = found.readings[0].contents.finding
    if finding.clue or finding.is_stated:
        return finding.kind
    return kind_named(found.path.stem, is_heading=True) or "paid"


def _subject(found: StarterKeys) -> frozenset[str]:
    return subject_of(found.path.stem)


def _attach(reader: TriangleReader, entries: list[StarterKeys], other: StarterKeys) -> None:
    """To the one entry whose file is named for the same business, in place. Raises InputError."""
    kind = _kind(other)
    held = {kind} if kind == "recoveries" else {"reported", "case_reserves"}
    alike = [n for n, entry in enumerate(entries) if _subject(entry) == _subject(other)]
    if len(alike) != 1 or held & entries[alike[0]].companions.keys():
        raise InputError(
            "Name the files alike, as motor_paid.csv and motor_incurred.csv are, with one of each "
            "kind, or leave it out."
        )
    entry, keys = entries[alike[0]], other.source.model_dump(exclude_defaults=True)
    if kind == "recoveries":
        keys["basis"] = other.readings[0].basis
    both = with_readings(reader, replace(entry, companions={**entry.companions, kind: keys}))
    reason = f"{other.path.name} is taken as its {KIND_NAMES[kind]}."
    entries[alike[0]] = replace(both, reasons=(*entry.reasons, reason))
