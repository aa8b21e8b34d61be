"""Every link ratio and residual of a segment, and the labels that would exclude its cell."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import yaml

from rjres.arrays import Floats, Mask
from rjres.reports.document import Block, Column, Row, small_print
from rjres.reports.document.views import HeatMap, Layer
from rjres.reports.measures import LATEST
from rjres.reports.pack.link_ratios import LinkRatios
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.results.triangle_record import triangle_from
from rjres.triangle.periods import folded

_RECENT = 3
"""The short average, as on the workbook's Reviews."""


class HeatMaps:
    """Those of a segment whose triangle is `record`."""

    def __init__(self, segment: SegmentResult, record: TriangleRecord) -> None:
        self._segment, self._record = segment, record
        self._triangle = triangle_from(record)
        self._origin_keys = list(map(_quoted, record.origins))
        self._development_keys = list(map(_quoted, record.developments))
        named = np.outer(_distinct(record.origins), _distinct(record.developments))
        self._excludable = named & self._triangle.observed
        first, step = record.first_age_months, record.development_months
        self._ages = [first + column * step for column in range(len(record.developments))]

    def link_ratios(self, record: TriangleRecord, measure: str) -> Iterator[Block | HeatMap]:
        """Of the segment's triangle or of its reported claims. `measure` names their amounts."""
        found = LinkRatios.of(record, self._segment.recovered)
        if not found.known.any():
            return
        # Month by month, most ratios are within a thousandth of one.
        decimals, average = 3 if record.development_months == 12 else 4, found.average()
        layers = [
            Layer(Column("Link ratio", "ratio", decimals=decimals), found.ratios),
            Layer(
                Column("Weighted average", "ratio", decimals=decimals),
                np.broadcast_to(average, found.known.shape),
            ),
            Layer(Column("Standard deviations from it", "score"), found.departures),
            Layer(Column(f"{measure} at the start"), found.before),
            Layer(Column(f"{measure} at the end"), found.after),
        ]
        footer = [
            _row("Weighted average", average),
            _row(f"Latest {_RECENT}, weighted", found.recent(_RECENT)),
            _row("Cumulative factor", found.cumulative),
        ]
        triangle = self._triangle if record is self._record else triangle_from(record)
        yield HeatMap(
            "Link ratios, by age in months",
            record.origins,
            [f"{start}–{end}" for start, end in pairwise(self._ages)],
            layers,
            shading=2,
            shown=found.known,
            excluded=triangle.excluded[:, 1:],
            lumped=triangle.lumped[:, 1:],
            origin_keys=self._origin_keys,
            development_keys=self._development_keys[1:],
            excludable=self._excludable[:, 1:],
            has_exclusions=bool(self._record.excluded),
            footer=footer,
        )
        yield small_print(
            "Excluding a ratio excludes the cell that it ends in, from paid and reported claims "
            "alike. A grey ratio is left out of the averages. The cumulative "
            "factor runs to the last column.",
            "The ratios are before recoveries." if self._segment.recovered else "",
        )

    def residuals(self) -> Iterator[Block | HeatMap]:
        """Of the main model, if it has any."""
        segment, triangle = self._segment, self._triangle
        if segment.fit is None:
            return
        residuals = np.array(segment.fit.residuals, dtype=float)
        if np.isnan(residuals).all():
            return
        measure = "Claims" if segment.measure == "count" else LATEST[segment.measure]
        basis = ", after recoveries" if segment.recovered else ""
        layers = [
            Layer(Column("Scaled residual", "score", decimals=2), residuals),
            Layer(Column(f"{measure} in the period{basis}"), triangle.increments),
            Layer(Column(f"{measure} to date{basis}"), triangle.cumulative),
        ]
        yield HeatMap(
            "Scaled residuals, by age in months",
            triangle.origins,
            list(map(str, self._ages)),
            layers,
            shading=0,
            shown=triangle.observed,
            excluded=triangle.excluded,
            lumped=triangle.lumped,
            origin_keys=self._origin_keys,
            development_keys=self._development_keys,
            excludable=self._excludable,
            has_exclusions=bool(self._record.excluded),
        )
        yield small_print(
            "Each is Pearson's, scaled: the cell less its fitted mean, in standard deviations. "
            "A diagonal of one colour is a calendar effect. A cell that was not fitted has none."
        )


def _row(label: str, values: Floats) -> Row:
    return Row([label, *values.tolist()], "total")


def _quoted(label: str) -> str:
    """As YAML that reads back as this text, and never as a number or a date."""
    if label.isascii() and label.replace("-", "").isalnum():
        return f'"{label}"'
    return yaml.safe_dump(label, default_style='"', allow_unicode=True, width=math.inf).strip()


def _distinct(labels: Sequence[str]) -> Mask:
    """Those that a spec can tell from the others, as it ignores case and accents."""
    counts = Counter(map(folded, labels))
    return np.array([counts[folded(label)] == 1 for label in labels])
