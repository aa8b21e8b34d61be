"""The run's warnings, with repeats merged, in the order in which to read them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rjres.cautions import Caution, Rank, cautions_of
from rjres.declarations import converted
from rjres.reports.totals import Close
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult, SegmentResult
from rjres.text import listing

NOT_FITTED, INCOMPLETE, CHALLENGER = "not_fitted", "incomplete", "challenger"

_DOUBTS = ("basis", "measure", "misfit", "not_converged", "beyond_last_995")
_GRAVEST = (NOT_FITTED, INCOMPLETE, *_DOUBTS)
"""Topics that come first whatever the amount, since they put the whole figure in doubt."""
_MATERIAL = 0.01
"""A warning whose amount is unknown ranks with one that puts this share of the reserve at stake."""
_TOTAL = ("the total",)
_NUMBER = re.compile(r"-?\d(?:[\d,.]*\d)?")


class Raised(NamedTuple):
    """One warning where it arose. The total's have no segment."""

    caution: Caution
    segment: SegmentResult | None = None
    challenger: str | None = None


@dataclass(frozen=True)
class WarningText:
    """One text, and where it was given."""

    text: str
    segments: tuple[str, ...]
    challengers: tuple[str, ...]
    """Those that gave the same kind of warning there."""
    main: bool
    """False if only challengers gave it."""
    amount: float | None
    """At stake, in the run's currency."""
    currency: str | None = None
    """Of the amounts in the text, where that is not the run's."""

    @property
    def where(self) -> str:
        """`motor and fire`, `motor (dynamic)` or `motor (also dynamic)`; empty for the total."""
        rivals = f"also {listing(self.challengers)}" if self.main else listing(self.challengers)
        models = f" ({rivals})" if self.challengers else ""
        currency = f", in {self.currency}" if self.currency else ""
        return listing(self.segments, 3) + models + currency

    @property
    def in_full(self) -> str:
        """Where, and then what."""
        return f"{self.where}: {self.text}" if self.segments else self.text


@dataclass(frozen=True)
class Concern:
    """Warnings of one kind, the largest amount first, and then the largest segment."""

    rank: Rank
    topic: str
    wordings: tuple[WarningText, ...]
    amount: float | None
    """The sum of the sizes of those that are known."""

    @property
    def in_brief(self) -> str:
        """The first wording, and where the others arose."""
        return f"{self.wordings[0].in_full} {self.likewise(1)}".rstrip()

    def likewise(self, shown: int, style: Callable[[float], str] | None = None) -> str:
        """A sentence on the wordings after the first `shown`; empty if there are none.

        With a `style` for amounts, it gives each segment's.
        """
        rest = self.wordings[shown:]
        told = {name for wording in self.wordings[:shown] for name in wording.segments or _TOTAL}
        names: dict[str, str] = {}
        for each in rest:
            own = each.amount if len(each.segments) == 1 else None
            stake = f" ({style(own)})" if style and own else ""
            for name in each.segments or _TOTAL:
                if name not in told:
                    names.setdefault(name, name + stake)
        if names:
            return f"Likewise {listing(list(names.values()), 5)}."
        return f"{len(rest)} more of the kind." if rest else ""


def raised(close: Close) -> Iterator[Raised]:
    """Every warning: failures, the total's, the main models' and then the challengers'."""
    run = close.run
    for segment in run.segments:
        if segment.error:
            yield Raised(Caution(f"Not fitted. {segment.error}", NOT_FITTED), segment)
    yield from map(Raised, cautions_of(run.warnings))
    if run.portfolio and (len(run.segments) > 1 or close.total):
        yield from map(Raised, _cautions(run.portfolio))
    for segment in run.segments:
        yield from (Raised(caution, segment) for caution in _cautions(segment))
    for segment in run.segments:
        for rival in segment.challengers:
            yield from (Raised(caution, segment, rival.model) for caution in _cautions(rival))


def concerns(close: Close, warnings: Sequence[Raised] | None = None) -> list[Concern]:
    """Those that bear on the decision come first, and within each rank the largest amounts."""
    kinds: dict[tuple[Rank, str, str], list[Raised]] = defaultdict(list)
    for each in raised(close) if warnings is None else warnings:
        kinds[each.caution.rank, each.caution.topic or "", _form(each.caution)].append(each)
    merged = (_merged(close, rank, topic, group) for (rank, topic, _), group in kinds.items())
    unknown = _MATERIAL * sum(close.sizes[s.name] for s in close.provided or close.not_paid)
    return sorted(merged, key=lambda concern: _urgency(concern, unknown))


def _form(caution: Caution) -> str:
    """What warnings of one kind share: the text without its numbers or, with a topic, its start.

    One topic may cover different faults, which must not be passed off as repeats.
    """
    if caution.topic in (NOT_FITTED, "not_converged", "beyond_last_995"):
        return ""
    words = _NUMBER.sub("#", caution.text).split()
    return " ".join(words[:3] if caution.topic else words)


def _cautions(result: ModelResult | Portfolio) -> Iterator[Caution]:
    ranked = {caution.text: caution for caution in result.cautions}
    yield from (ranked.get(caution.text, caution) for caution in cautions_of(result.warnings))


def _merged(close: Close, rank: Rank, topic: str, group: Sequence[Raised]) -> Concern:
    by_segment: dict[str, list[Raised]] = defaultdict(list)
    for each in group:
        by_segment[each.segment.name if each.segment else ""].append(each)

    by_text: dict[tuple[str, bool], list[Raised]] = defaultdict(list)
    for found in by_segment.values():
        # The first model to raise it in a segment speaks for the others.
        for each in (each for each in found if each.challenger == found[0].challenger):
            by_text[each.caution.text, each.challenger is None].append(each)

    wordings = []
    for (text, main), found in by_text.items():
        names = tuple(dict.fromkeys(each.segment.name for each in found if each.segment))
        rivals = {r.challenger: None for name in names for r in by_segment[name] if r.challenger}
        amounts = [_at_stake(close, each) for each in found]
        segment = found[0].segment
        foreign = segment and segment.rate != 1 and len(names) == 1 and any(amounts)
        currency = segment.currency if segment and foreign else None
        wordings.append(WarningText(text, names, tuple(rivals), main, _sum(amounts), currency))
    wordings.sort(
        key=lambda w: (not w.main, -(w.amount or 0), -sum(close.sizes[name] for name in w.segments))
    )
    leading = [wording.amount for wording in wordings if wording.main == wordings[0].main]
    return Concern(rank, topic, tuple(wordings), _sum(leading))


def _at_stake(close: Close, each: Raised) -> float | None:
    """In the run's currency. None for counts among money, or where no rate leads to it."""
    if (segment := each.segment) is None:
        return each.caution.amount
    if segment.measure == "count":
        return None if len(close.segments) > 1 else each.caution.amount
    in_total = segment.fx or segment.currency in (close.currency, None)
    return converted(each.caution, segment.rate).amount if in_total else None


def _sum(amounts: Sequence[float | None]) -> float | None:
    known = [abs(amount) for amount in amounts if amount is not None]
    return sum(known) if known else None


def _urgency(concern: Concern, unknown: float) -> tuple[bool, bool, int, float]:
    return (
        concern.rank != "decision",
        concern.topic == CHALLENGER or not concern.wordings[0].main,
        (*_GRAVEST, concern.topic).index(concern.topic),
        -(unknown if concern.amount is None else concern.amount),
    )
