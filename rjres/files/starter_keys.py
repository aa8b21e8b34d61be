"""What `rjres init` takes from a file: its paid claims, with reported claims and premium."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.companions import read_segment
from rjres.files.labels.vocabulary import says
from rjres.files.meaning.choices import kind_of_choice, paid_first
from rjres.files.meaning.kinds import subject_of
from rjres.files.meaning.premium import EXPOSURE, NET
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource

# 'Reported' may head counts beside 'Incurred' amounts. Each try reads the table once more.
_MOST_TRIED = 3


@dataclass(frozen=True)
class StarterKeys:
    """The keys that `rjres init` writes for a file, and what reading it with them gives."""

    source: TriangleSource
    readings: tuple[Reading, ...]
    choices: tuple[Sequence[Choice], ...] = ()
    """For each choice that had to be made, the one taken and then the others."""
    companions: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The keys of `reported` or `case_reserves`."""
    left_out: tuple[str, ...] = ()
    """Why a premium or a companion that the file offers could not be taken."""


def starter_keys(source: TriangleSource) -> StarterKeys:
    """The keys given are kept, and the rest are filled in as far as the file allows."""
    reader = TriangleReader()
    found = _read_first_choice(reader, source)
    first = found.readings[0]
    source, premium, left_out = found.source, first.contents.premium, []
    if premium and source.premium is None and not says(premium, EXPOSURE):
        priced = source.model_copy(update={"premium": premium})
        try:
            reader.read(priced, Path())
            source = priced
        except InputError as error:
            left_out.append(f"The spec leaves out the premium. {error}")
    readings = read_segment(reader, source, Path(), None)
    faults: dict[str, str] = {}
    for key, keys in _companions(reader, found) if first.measure == "paid" else ():
        companion = {key: CompanionSource.model_validate(keys)}
        try:
            paired = read_segment(reader, source, Path(), None, **companion)
        except InputError as error:
            faults.setdefault(key, f"The spec leaves out {error}")
        else:
            left_out += [fault for other, fault in faults.items() if other != key]
            return StarterKeys(source, paired, found.choices, {key: keys}, tuple(left_out))
    return StarterKeys(source, readings, found.choices, {}, (*left_out, *faults.values()))


def _read_first_choice(reader: TriangleReader, source: TriangleSource) -> StarterKeys:
    """Where the file leaves a choice, take the first that can be read, paid claims first."""
    try:
        return StarterKeys(source, reader.read(source, Path()))
    except ChoiceError as error:
        options = paid_first(error.choices)
        faults: list[InputError] = []
        for choice in options:
            if all(getattr(source, key) == value for key, value in choice.keys.items()):
                continue
            # A fault in the paid claims must not put another kind of amount in their place.
            if faults and kind_of_choice(options[0]) == "paid" != kind_of_choice(choice):
                raise faults[0] from None
            try:
                found = _read_first_choice(reader, source.model_copy(update=choice.keys))
            except InputError as fault:
                faults.append(fault)
                continue
            made = [choice, *(other for other in options if other is not choice)]
            return replace(found, choices=(made, *found.choices))
        raise


def _companions(
    reader: TriangleReader, found: StarterKeys
) -> Iterator[tuple[str, dict[str, object]]]:
    """Reported claims and then case reserves, for the same business as the paid claims."""
    for taken, *others in (*found.choices, *_choices_made_by_keys(reader, found)):
        for kind in ("reported", "case_reserves"):
            distances = [
                (distance, n)
                for n, other in enumerate(others)
                if kind_of_choice(other) == kind
                and (distance := _distance(taken, other)) is not None
            ]
            for _, n in sorted(distances)[:_MOST_TRIED]:
                keys = dict(others[n].keys)
                if found.source.range and "sheet" in keys:
                    keys.setdefault("range", None)
                yield kind, keys


def _choices_made_by_keys(reader: TriangleReader, found: StarterKeys) -> Iterator[list[Choice]]:
    """What else the file would have offered, had the user not named a column or a table."""
    chosen = {key for made in found.choices for key in made[0].keys}
    for keys in (["value"], ["sheet", "range"]):
        given = {key: value for key in keys if (value := getattr(found.source, key))}
        if not given or chosen >= set(keys[:1]):
            continue
        try:
            reader.read(found.source.model_copy(update=dict.fromkeys(keys)), Path())
        except ChoiceError as error:
            table, value, _ = found.readings[0].contents.place
            for choice in error.choices:
                if choice.keys and all(
                    own == value
                    if key == "value"
                    else own == given.get(key) or table.endswith(str(own))
                    for key, own in choice.keys.items()
                ):
                    yield [choice, *(other for other in error.choices if other is not choice)]
                    break
        except InputError:
            continue


def _distance(paid: Choice, other: Choice) -> int | None:
    """How many words tell two titles apart; None for 'motor' and 'fire', or for gross and net."""
    own, theirs = subject_of(paid.title), subject_of(other.title)
    if (own - theirs and theirs - own) or says(paid.title, NET) != says(other.title, NET):
        return None
    return len(own ^ theirs) + (paid.keys.get("sheet") != other.keys.get("sheet"))
