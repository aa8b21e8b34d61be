"""Further payments in the cells of a segment's paid claims: its recoveries, and its net claims."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.companions import require_paid, with_companions
from rjres.files.pairing.inherited_keys import read_companion, sources_for
from rjres.files.pairing.line_up import lined_up, paid_levels
from rjres.files.purpose import Purpose
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource, listed, setting
from rjres.text import amount, listing, named
from rjres.triangle import Triangle
from rjres.triangle.periods import folded
from rjres.triangle.rounding import differenced

_WHOLE = ("premium", "last_origin")
"""Keys that a companion may only repeat from the segment's triangle."""
_CELLS = ("increments", "observed", "excluded", "lumped")
_ROUNDING = 1e-9
_SLACK = 1e-3
"""Relative: what rounding may put a net amount above the gross one by."""


class FurtherClaims:
    """Reads them with the keys that the paid triangle supplies. Its methods raise InputError."""

    def __init__(
        self,
        reader: TriangleReader,
        source: TriangleSource,
        base: Path,
        valuation_date: date | None,
        paid: Sequence[Reading],
    ) -> None:
        self._reader, self._source, self._base = reader, source, base
        self._valuation_date, self._paid = valuation_date, paid

    def reaching(self, keys: CompanionSource) -> tuple[Reading, ...]:
        """The paid claims, with columns of zeros for as long as these recoveries outlast them.

        A claim list's triangle stops at its last payment, and salvage comes later.
        """
        if not self._paid[0].contents.is_claim_list:
            return tuple(self._paid)
        with _under("recoveries"):
            _, others = self._as_listed(keys, Purpose("recoveries", self._paid[0].basis))
        found = {each.name: each.triangle for each in others}
        return tuple(_widened(x, found[x.name]) if x.name in found else x for x in self._paid)

    def recoveries(self, keys: CompanionSource, key: str) -> dict[str | None, Reading]:
        """By segment, as positive amounts. A segment that the table lacks is left out."""
        with _under(key):
            source, found = self._read(keys, Purpose("recoveries", self._paid[0].basis))
            paid = {each.name: each for each in self._paid}
            for name, reading in found.items():
                _require_other_rows(paid[name], self._source, reading, source)
            return {name: _as_received(reading, paid[name]) for name, reading in found.items()}

    def net(
        self,
        keys: CompanionSource,
        reported: CompanionSource | None,
        case_reserves: CompanionSource | None,
    ) -> dict[str | None, Reading]:
        """By segment, each with its own reported claims."""
        with _under("net.triangle"):
            source, found = self._read(keys, Purpose("net", self._paid[0].basis))
            if lacking := [str(each.name) for each in self._paid if each.name not in found]:
                raise InputError(
                    f"it has no amounts for {listing(lacking)}. Give every segment's net claims, "
                    "or give those without reinsurance an entry of their own, with where."
                )
            readings = [_checked_net(found[each.name], each) for each in self._paid]
        try:
            paired = with_companions(
                self._reader,
                readings,
                source.model_copy(update={key: getattr(self._source, key) for key in _WHOLE}),
                self._base,
                self._valuation_date,
                reported,
                case_reserves,
            )
        except InputError as error:
            raise InputError(f"net.{error}") from None
        return {each.name: each for each in paired}

    def _as_listed(
        self, keys: CompanionSource, purpose: Purpose
    ) -> tuple[TriangleSource, tuple[Reading, ...]]:
        require_paid(self._paid)
        # Payments are listed as the paid claims are, and only net ones have a premium.
        own: dict[str, str] = {"basis": keys.basis or self._paid[0].basis}
        if self._paid[0].contents.is_claim_list and purpose.role == "recoveries":
            own["gaps"] = keys.gaps or "zero"  # a silence does not mean that the records begin late
        if purpose.role == "net" and keys.premium:
            own, keys = own | {"premium": keys.premium}, keys.model_copy(update={"premium": None})
        sources = [x.model_copy(update=own) for x in sources_for(self._source, keys, purpose)]
        return read_companion(
            self._reader, sources, self._base, self._valuation_date, purpose, self._paid
        )

    def _read(
        self, keys: CompanionSource, purpose: Purpose
    ) -> tuple[TriangleSource, dict[str | None, Reading]]:
        source, others = self._as_listed(keys, purpose)
        paid = {each.name: each for each in self._paid}
        found = {x.name: _in_cells(paid[x.name], x, purpose) for x in others if x.name in paid}
        if not found:
            raise InputError(
                f"{others[0].location} has none of the segments of the paid claims. Check split_by."
            )
        if strangers := [
            str(x.name) for x in others if x.name not in paid and x.triangle.latest.any()
        ]:
            name, first = next(iter(found.items()))
            text = f"There are no paid claims for {listing(strangers)}, so theirs are left out."
            found[name] = replace(first, remarks=(*first.remarks, Caution(text, "reported")))
        return source, found


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _widened(paid: Reading, recoveries: Triangle) -> Reading:
    own, columns = paid.triangle, np.flatnonzero(recoveries.increments.any(axis=0))
    width, last = own.shape[1], int(columns.max(initial=0))
    if last < width or recoveries.developments[:width] != own.developments:
        return paid
    more = (0, 0), (0, last + 1 - width)
    cells: dict[str, Any] = {name: np.pad(getattr(own, name), more) for name in _CELLS}
    wider = replace(own, developments=recoveries.developments[: last + 1], **cells)
    is_past = wider.diagonals <= own.diagonals[own.observed].max()
    later = is_past & own.observed[:, -1:] & (np.arange(last + 1) >= width)
    note = (
        f"Nothing has been paid after development {own.developments[-1]}. The triangle runs on to "
        f"{wider.developments[-1]}, as the recoveries do."
    )
    triangle = replace(wider, observed=wider.observed | later)
    return replace(paid, triangle=triangle, remarks=(*paid.remarks, note))


def _in_cells(paid: Reading, other: Reading, purpose: Purpose) -> Reading:
    """The other amounts, with the paid triangle's origins, ages and observed cells."""
    own, lined = paid.triangle, lined_up(paid, other, purpose)
    levels, is_listed = lined.reported, other.contents.is_claim_list
    # Nothing is missing before a list's first row, or from an origin that has paid nothing.
    unknown = own.observed & np.isnan(levels)
    is_nil = np.cumsum(~np.isnan(levels), axis=1) == 0 if is_listed else paid_levels(own) == 0
    levels = np.where(unknown & is_nil, 0.0, levels)
    if len(missing := np.argwhere(unknown & ~is_nil)):
        row, column = missing[0]
        raise InputError(
            f"{other.location} has no amount for origin {own.origins[row]} at development "
            f"{own.developments[column]}, where the paid claims have one. Give both for the same "
            f"cells or, if an empty one means no movement, set {setting('gaps', 'zero')}."
        )
    premium = None
    if other.triangle.premium is not None:
        given = dict(zip(map(folded, other.triangle.origins), other.triangle.premium, strict=True))
        premium = np.array([given.get(folded(origin), np.nan) for origin in own.origins])
    triangle = replace(own, increments=np.nan_to_num(differenced(levels)), premium=premium)
    remarks = tuple(each for each in (*other.remarks, *lined.notes) if each not in paid.remarks)
    beyond = float(other.triangle.increments[:, own.shape[1] :].sum())
    if abs(beyond) > _ROUNDING * abs(triangle.latest.sum()) and not paid.contents.is_claim_list:
        text = (
            f"{amount(abs(beyond))} lies past the last column of the paid claims, and is left out. "
            "Give the paid claims for as many columns."
        )
        remarks += (Caution(text, "reported", abs(beyond)),)
    return replace(other, triangle=triangle, remarks=remarks, measure="paid")


def _require_other_rows(
    paid: Reading, paid_keys: TriangleSource, other: Reading, keys: TriangleSource
) -> None:
    """Refuse recoveries that the paid claims hold already, and that would come off twice."""
    one, two = paid.contents.place, other.contents.place
    columns = {one.value, *listed(paid_keys.plus)}
    if paid.sha256 != other.sha256 or one.table != two.table or two.value not in columns:
        return
    for heading, wanted in paid_keys.where.items():
        own = {folded(value) for value in listed(wanted)}
        if not own & {folded(value) for value in listed(keys.where.get(heading, wanted))}:
            return
    raise InputError(
        f"the rows of {other.location} are among the paid claims too, so they would count twice. "
        f"Keep them out of triangle with {setting('where')}, or remove recoveries."
    )


def _as_received(reading: Reading, paid: Reading) -> Reading:
    triangle, remarks = reading.triangle, reading.remarks
    if triangle.latest.sum() < 0:
        triangle = replace(triangle, increments=0 - triangle.increments)
        remarks += ("The amounts are negative, and are taken as received.",)
    total, claims = float(triangle.latest.sum()), float(paid.triangle.latest.sum())
    if total and total >= claims:
        raise InputError(
            f"{reading.location} adds up to {amount(total)}, and the paid claims to only "
            f"{amount(claims)}. Give the salvage and subrogation alone, in the claims' units."
        )
    return replace(reading, triangle=replace(triangle, premium=None), remarks=remarks)


def _checked_net(net: Reading, gross: Reading) -> Reading:
    """Refuse amounts that cannot be net claims, and doubt those that are unlikely to be."""
    own, whole = net.triangle.latest, gross.triangle.latest
    if own.sum() > whole.sum() + _SLACK * abs(whole.sum()) or own.sum() <= 0 < whole.sum():
        raise InputError(
            f"{net.location} adds up to {amount(own.sum())}, and the gross claims to "
            f"{amount(whole.sum())}. Give the gross claims under triangle, and what the insurer "
            "keeps of them here, in the same units."
        )
    return replace(net, remarks=(*net.remarks, *_doubts(net.triangle, gross.triangle)))


def _doubts(net: Triangle, gross: Triangle) -> Iterator[Remark]:
    excess = net.latest - gross.latest
    if (above := excess > _SLACK * np.abs(gross.latest)).any():
        origins = named("origin", net.origins, above)
        text = f"More has been paid net than gross on {origins}. Check both triangles."
        yield Caution(text, "net_above_gross", float(excess[above].sum()))
    elif np.array_equal(net.increments, gross.increments):
        text = "They equal the gross ones in every cell, so the paid claims show nothing ceded."
        yield Caution(text, "net_equals_gross")
