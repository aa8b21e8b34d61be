"""Whether a table that was read can give a reserve, and what the user must then know."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.meaning.kinds import KIND_NAMES
from rjres.files.reading import Reading
from rjres.files.source import setting

_NET = "net_as_gross"


def checked_for_a_run(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    """The readings with the warnings that only a run needs. What gives no reserve is refused."""
    for reading in readings:
        _require_claims(reading)
    _require_two_valuations(readings)
    return tuple(replace(r, remarks=(*_cautions(r), *r.remarks)) for r in readings)


def as_gross(reading: Reading) -> Reading:
    """With a note in place of the warning that its amounts are net."""
    note = f"The amounts count as gross, as count_as_gross asks, despite {reading.contents.net}."
    remarks = (note if getattr(each, "topic", None) == _NET else each for each in reading.remarks)
    return replace(reading, remarks=tuple(remarks), contents=replace(reading.contents, net=None))


def _require_claims(reading: Reading) -> None:
    finding, ratios = reading.contents.finding, reading.contents.unpriced
    if finding.kind in ("case_reserves", "other"):
        beside = ", and these under case_reserves" if finding.kind == "case_reserves" else ""
        raise InputError(
            f"{reading.location}: The amounts are taken as {KIND_NAMES[finding.kind]}, "
            f"{finding.evidence}, and those give no reserve. Name the paid claims under "
            f"triangle{beside}. To project these amounts all the same, set {setting('measure')}."
        )
    if ratios:
        raise InputError(
            f"{reading.location}: The cells are taken as loss ratios, {ratios.evidence}, and there "
            f"is no premium to multiply them by. Add a column of premiums and name it with "
            f"{setting('premium')} or, if they are amounts, set {setting('unit', 'amount')}."
        )


def _require_two_valuations(readings: Sequence[Reading]) -> None:
    triangles = [reading.triangle for reading in readings]
    if any(len(np.unique(each.diagonals[each.observed])) > 1 for each in triangles):
        return
    first = triangles[0]
    if first.shape[0] > 1:
        day = first.calendar.valuation_date
        raise InputError(
            f"{readings[0].location}: There is only one valuation date{f', {day}' if day else ''}, "
            "so no origin is seen to develop and no pattern can be estimated. Give each origin's "
            "amounts at two or more valuation dates."
        )


def _cautions(reading: Reading) -> Iterator[Remark]:
    finding = reading.contents.finding
    if reading.no_provision:
        yield Caution(reading.no_provision, "balance_sheet_years")
    if finding.doubt:
        yield finding.doubt
    if clue := reading.contents.by_report:
        yield Caution(
            f"The origins are periods of report, from {clue}, so the reserve covers no claim that "
            "is still unreported. That suits claims-made cover alone. Otherwise, give the claims "
            f"by accident period. To confirm them, set {setting('origin_basis', 'accident')}.",
            "report_periods",
        )
    if clue := reading.contents.net:
        yield Caution(
            f"The amounts are not gross of reinsurance, from {clue}. Beside gross claims they give "
            "no provision, and in a run without any, the figures headed gross are not so. Name the "
            "gross claims under triangle, and these under net, as in net: {triangle: {value: "
            "net_paid}}. To count these as gross all the same, set count_as_gross: true.",
            _NET,
        )
    if finding.is_stated or finding.kind == "paid":
        return
    consequence = {
        "reported": "They give IBNR alone, and no provision. For the unpaid claims, name the paid "
        "claims under triangle and these under reported.",
        "count": "They give the number of claims to come, and no provision.",
        "recoveries": "Beside paid claims, which must not be net of them already, they are "
        "subtracted, as they are under the claims' own key recoveries. Otherwise the provision "
        "covers those alone, and none of the claims.",
    }.get(finding.kind, "The provision then covers those alone, and none of the claims themselves.")
    bulk = reading.contents.bulk_reserves
    includes = f", and include the bulk reserves in '{bulk}'" if bulk else ""
    yield Caution(
        f"The amounts are taken as {KIND_NAMES[finding.kind]}, {finding.evidence}{includes}. "
        f"{consequence} Confirm or correct that with {setting('measure')}.",
        "measure",
    )
