"""What `rjres init` takes from a file: its paid claims, with reported claims and premium."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.assembly.plausibility import FULL_SQUARE
from rjres.files.companions import read_segment
from rjres.files.further_claims import FurtherClaims
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.choices import kind_of_choice, paid_first
from rjres.files.meaning.kinds import names_expenses, subject_of
from rjres.files.meaning.measure import INC
from rjres.files.meaning.premium import EXPOSURE, NET
from rjres.files.pairing.plausibility import unsettled_share
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource, listed
from rjres.files.starter_ledger import FEWEST_CELLS, Proposal, by_line, cells_of, with_recoveries
from rjres.text import listing

# 'Reported' may head counts beside 'Incurred' amounts. Each try reads the table once more.
_MOST_TRIED = 3
_MOST_HEADS = 6
_PARTS = vocabulary("bi|ind|med", "indemn|medic|injur|damage")
# These close on the paid claims too.
_ESTIMATES = vocabulary("ult|be|bel|ibne?r|bulk|booked", "ultim|estim|stima|schatz|proje")
_NO_CLAIMS = ("count", "case_reserves", "other")
# In a finished origin, reported and paid claims are this near.
_FINISHED = 0.03


@dataclass(frozen=True)
class StarterKeys:
    """The keys that `rjres init` writes for a file, and what reading it with them gives."""

    source: TriangleSource
    readings: tuple[Reading, ...]
    choices: tuple[Sequence[Choice], ...] = ()
    """For each choice that had to be made, the one taken and then the others."""
    companions: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The keys of `reported` or `case_reserves`, and of `recoveries`."""
    left_out: tuple[str, ...] = ()
    """Why a premium or a companion that the file offers could not be taken."""
    reasons: tuple[str, ...] = ()
    """The evidence for the keys that the amounts decided."""

    @property
    def path(self) -> Path:
        return self.source.file(Path())


def starter_keys(reader: TriangleReader, source: TriangleSource) -> list[StarterKeys]:
    """The keys given are kept, and the rest are filled in as far as the file allows.

    There is a second entry where a ledger has lines that are too small to stand alone.
    """
    found = _with_companion(reader, _without_hindsight(read_first_choice(reader, source)))
    if not (found.readings[0].contents.is_claim_list and found.readings[0].measure == "paid"):
        return [found]
    entries = [found]
    try:
        lines = [] if source.split_by else by_line(reader, found.source)
        entries = [_taking(reader, found, each) for each in lines] or entries
    except InputError as error:
        fault = f"The spec leaves out a segment for each line. {error}"
        entries = [replace(found, left_out=(*found.left_out, fault))]
    return [_with_recoveries(reader, entry, source) for entry in entries]


def _with_recoveries(
    reader: TriangleReader, found: StarterKeys, given: TriangleSource
) -> StarterKeys:
    for each in with_recoveries(reader, found.source, found.choices):
        if given.where.items() <= each.source.where.items():
            try:
                return _taking(reader, found, each)
            except InputError as error:
                fault = f"The spec does not project the recoveries apart. {error}"
                found = replace(found, left_out=tuple(dict.fromkeys((*found.left_out, fault))))
    return found


def _taking(reader: TriangleReader, found: StarterKeys, keys: Proposal) -> StarterKeys:
    beside = {**found.companions, **({"recoveries": keys.recoveries} if keys.recoveries else {})}
    reasons = *found.reasons, keys.reason
    return with_readings(
        reader, replace(found, source=keys.source, companions=beside, reasons=reasons)
    )


def _with_companion(reader: TriangleReader, found: StarterKeys) -> StarterKeys:
    """With the premium, and the reported claims or case reserves."""
    first = found.readings[0]
    source, premium, left_out = found.source, first.contents.premium, []
    if premium and source.premium is None and not says(premium, EXPOSURE):
        priced = source.model_copy(update={"premium": premium})
        try:
            reader.read(priced, Path())
            source = priced
        except InputError as error:
            left_out.append(f"The spec leaves out the premium. {error}")
    alone = replace(found, source=source, readings=read_segment(reader, source, Path(), None))
    faults: dict[str, str] = {}
    for key, other, options in _companions(reader, found) if first.measure == "paid" else ():
        keys = dict(other.keys)
        if source.range and "sheet" in keys:
            keys.setdefault("range", None)
        is_named = kind_of_choice(other) == key
        try:
            paired = with_readings(reader, replace(alone, companions={key: keys}))
        except InputError as error:
            if is_named:
                faults.setdefault(key, f"The spec leaves out {error}")
            continue
        if is_named:
            paired = _like_with_like(reader, paired, other, options)
        elif reason := _shown_by_amounts(key, paired.readings, other):
            paired = replace(paired, reasons=(*paired.reasons, reason))
        else:
            continue
        left_out += [fault for name, fault in faults.items() if name != key]
        return replace(paired, left_out=tuple(left_out))
    return replace(alone, left_out=(*left_out, *faults.values()))


def _without_hindsight(found: StarterKeys) -> StarterKeys:
    """Simulated claims come with all their payments, long after the last claim occurred."""
    first = found.readings[0]
    if not (first.contents.is_claim_list and any(FULL_SQUARE in str(w) for w in first.warnings)):
        return found
    last = first.triangle.origins[-1]
    reason = (
        f"Even the claims of {last} have amounts up to the last column, so the later ones are "
        f"taken as hindsight, and left out by as_of: {last}."
    )
    return replace(found, source=found.source.model_copy(update={"as_of": last}), reasons=(reason,))


def with_readings(reader: TriangleReader, found: StarterKeys) -> StarterKeys:
    """Read with all its keys, as a run would. Raises InputError."""
    beside = {key: CompanionSource.model_validate(own) for key, own in found.companions.items()}
    recoveries = beside.pop("recoveries", None)
    readings = read_segment(reader, found.source, Path(), None, **beside)
    if recoveries:
        if any(each.contents.finding.kind == "recoveries" for each in readings):
            raise InputError(
                "A segment is itself taken as recoveries. Say what it is with measure."
            )
        further = FurtherClaims(reader, found.source, Path(), None, readings)
        for each in further.recoveries(recoveries, "recoveries").values():
            if 0 < cells_of(each) < FEWEST_CELLS:
                raise InputError(f"{each.location} has too few to be projected.")
    return replace(found, readings=readings)


def _reported_over_paid(readings: Sequence[Reading]) -> tuple[float, float, float]:
    """In each segment's oldest origin, on the latest diagonal, and the lowest tenth of cells."""
    pairs = [(r.triangle, r.reported) for r in readings if r.reported is not None]
    if not pairs:
        return np.nan, np.nan, np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        sums = np.sum([[(t.latest[0], t.latest.sum()) for t in pair] for pair in pairs], axis=0)
        oldest, latest = sums[1] / sums[0]
        cells = np.concatenate([(b.cumulative / a.cumulative).ravel() for a, b in pairs])
    cells = cells[np.isfinite(cells)]
    return float(oldest), float(latest), float(np.quantile(cells, 0.1)) if len(cells) else np.nan


def _shown_by_amounts(key: str, readings: Sequence[Reading], other: Choice) -> str | None:
    """Reported claims lie above the paid claims, and come down to them as origins finish."""
    oldest, latest, lowest = _reported_over_paid(readings)
    is_hinted = key == "reported" and says(other.title.partition(" / ")[0], INC)
    closes = abs(oldest - 1) < min(_FINISHED, (latest - 1) / 3)
    if says(other.title, _ESTIMATES):
        return None
    if not (lowest > 1 - _FINISHED / 3 and latest > 1.01 and (closes or is_hinted)):
        return None
    if key == "reported":
        return (
            f"'{other.title}' is taken as the reported claims, since it is {latest:.0%} of the "
            f"paid claims in all, and {oldest:.0%} in the oldest origin."
        )
    # Each period's payments run down to nothing too, and hold nothing of what is still to pay.
    paid, reported = readings[0].triangle, readings[0].reported
    if reported is None or np.allclose(
        np.nan_to_num(reported.cumulative - paid.cumulative), paid.increments, rtol=0.01, atol=1
    ):
        return None
    return (
        f"'{other.title}' is taken as the case reserves, since it runs down to {oldest - 1:.0%} of "
        f"the paid claims in the oldest origin, from {latest - 1:.0%} in all."
    )


def _like_with_like(
    reader: TriangleReader, paired: StarterKeys, other: Choice, options: Sequence[Choice]
) -> StarterKeys:
    """Add the other heads of payment that the reported claims are shown to include.

    The titles or the finished origins raise the doubt. A head is then added if it brings the
    oldest origin's paid claims nearer to its reported claims, and they stay below in other cells.
    Case reserves cannot show that, so those of the whole go with all the parts that are named.
    """
    taken, *others = options
    heads = [
        choice
        for choice in others
        if kind_of_choice(choice) in ("paid", "expenses", None)
        and says(choice.title, NET) == says(taken.title, NET)
        and subject_of(taken.title) & subject_of(other.title) <= subject_of(choice.title)
    ][:_MOST_HEADS]
    is_unsettled = any(
        r.reported and unsettled_share(r.triangle, r.reported.latest - r.triangle.latest)
        for r in paired.readings
    )
    is_unlike = subject_of(taken.title) != subject_of(other.title) or (
        names_expenses(other.title) and not names_expenses(taken.title)
    )
    if paired.source.plus or not (is_unsettled or is_unlike):
        return paired
    best, first = paired, _reported_over_paid(paired.readings)[0]
    added: list[str] = []
    for head in heads:
        with suppress(InputError):
            tried = with_readings(reader, replace(best, source=_with_head(best.source, head)))
            if "reported" in paired.companions:
                oldest, _, lowest = _reported_over_paid(tried.readings)
                is_nearer = abs(oldest - 1) < abs(_reported_over_paid(best.readings)[0] - 1)
                belongs = is_nearer and lowest > 1 - _FINISHED
                belongs &= is_unsettled or kind_of_choice(head) is not None
            else:
                parts = (says(each.title, _PARTS) for each in (taken, head))
                belongs = all(parts) and not says(other.title, _PARTS)
            if belongs:
                best, added = tried, [*added, repr(head.title)]
    if not added:
        return paired
    reason = f"The spec adds {listing(added)} to the paid claims, to match '{other.title}'."
    if "reported" in paired.companions:
        reason += (
            f" In the oldest origin, that is {first:.0%} of the paid claims before, and "
            f"{_reported_over_paid(best.readings)[0]:.0%} after."
        )
    return replace(best, reasons=(*best.reasons, reason))


def _with_head(source: TriangleSource, head: Choice) -> TriangleSource:
    if isinstance(where := head.keys.get("where"), dict):
        lists = {key: (*listed(own), *listed(where.get(key))) for key, own in source.where.items()}
        both = {key: listed(own) if len(set(own)) > 1 else own[0] for key, own in lists.items()}
        return source.model_copy(update={"where": both})
    if not head.keys.keys() <= {"value", "sheet", "range"}:
        raise InputError("It is no column or table of amounts.")
    name = "!".join(map(str, head.keys.values()))
    return source.model_copy(update={"plus": (*listed(source.plus), name)})


def read_first_choice(reader: TriangleReader, source: TriangleSource) -> StarterKeys:
    """Where the file leaves a choice, take the first that can be read, paid claims first."""
    try:
        return StarterKeys(source, reader.read(source, Path()))
    except ChoiceError as error:
        options = paid_first(error.choices)
        faults: list[InputError] = []
        for choice in options:
            if all(getattr(source, key) == value for key, value in choice.keys.items()):
                continue
            if choice.is_cut and "range" in choice.keys:
                raise
            # A fault in the paid claims must not put another kind of amount in their place.
            best, kind = kind_of_choice(options[0]), kind_of_choice(choice)
            if faults and kind != best and (best == "paid" or kind in _NO_CLAIMS):
                raise faults[0] from None
            try:
                found = read_first_choice(reader, source.model_copy(update=choice.keys))
            except InputError as fault:
                faults.append(fault)
                continue
            made = [choice, *(other for other in options if other is not choice)]
            if kind is None and len(options) <= _MOST_TRIED:
                found, made = _to_date_first(reader, source, found, made)
            return replace(found, choices=(made, *found.choices))
        raise


def _to_date_first(
    reader: TriangleReader, source: TriangleSource, found: StarterKeys, options: list[Choice]
) -> tuple[StarterKeys, list[Choice]]:
    """Of amounts that nothing names, those that build up go before those that run down."""
    first = found.readings[0]
    if first.basis == "cumulative" or first.contents.is_claim_list:
        return found, options
    for choice in (each for each in options[1:] if kind_of_choice(each) is None):
        with suppress(InputError):
            other = read_first_choice(reader, source.model_copy(update=choice.keys))
            if other.readings[0].basis == "cumulative":
                return other, [choice, *(each for each in options if each is not choice)]
    return found, options


def _companions(
    reader: TriangleReader, found: StarterKeys
) -> Iterator[tuple[str, Choice, Sequence[Choice]]]:
    """For the same business: reported claims, case reserves, and then what no word names."""
    offers = [*found.choices, *_choices_made_by_keys(reader, found)]
    keys = "reported", "case_reserves"
    named = [(options, key, key) for options in offers for key in keys]
    # Beside amounts to date, another head's payments would not be given period by period.
    first = found.readings[0]
    may_show = keys if first.basis == "cumulative" or first.contents.is_claim_list else keys[:1]
    unnamed = [(options, None, key) for key in may_show for options in offers]
    for options, kind, key in (*named, *unnamed):
        distances = [
            (distance, n)
            for n, other in enumerate(options[1:], 1)
            if kind_of_choice(other) == kind
            and other.keys.keys() <= {"value", "sheet", "range", "where"}
            and (distance := _distance(options[0], other)) is not None
        ]
        for _, n in sorted(distances)[:_MOST_TRIED]:
            yield key, options[n], options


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
