"""A segment's ultimates by origin beside the other methods', as a table and as charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from rjres.reports.document import Cell, Column, Role, Row, Table, Tone, charts
from rjres.reports.document.charts import MEDIUM, NAVY, ORANGE, Labelled, Series
from rjres.reports.measures import LATEST, RESERVE, figure_of
from rjres.reports.statements import challenger_of, rated
from rjres.results.run import SegmentResult, TriangleRecord

Values = Sequence[float | None]

_MOST_ROWS = 18
"""More would leave too little room on the page for the link ratios."""
_METHOD_COLOURS = (ORANGE, charts.GREEN, charts.PLUM, charts.SLATE, charts.BLUE)
_RANGE = ("0.05", "0.95")


@dataclass(frozen=True)
class AmountColumn:
    """A column: by origin, and in total."""

    heading: str
    values: Values
    ranged: float | None = None
    """The total of a quantile, which is not the sum."""

    def over(self, rows: range) -> float | None:
        """None if an origin lacks the figure, or if the figure does not add."""
        parts = [self.values[row] for row in rows]
        if len(parts) > 1 and self.ranged is not None:
            return self.ranged if len(parts) == len(self.values) else None
        return None if None in parts else sum(part or 0.0 for part in parts)


class Ultimates:
    """The columns of a fitted segment's table."""

    def __init__(self, segment: SegmentResult, record: TriangleRecord) -> None:
        self._segment, self._record = segment, record
        self._origins = origins = segment.by_origin
        self._rated = rated(segment)
        self._methods = self._other_methods()
        assert segment.reserve
        latest = [origin.latest for origin in origins]
        premium = [origin.premium for origin in origins]
        self.own = [AmountColumn("Premium", premium)] if any(premium) else []
        self.own.append(AmountColumn(LATEST[segment.measure], latest))
        if segment.reported:
            self.own.append(AmountColumn("Reported", self._reported()))
            self.own.append(AmountColumn("IBNR", [origin.ibnr for origin in origins]))
        self.own += [
            AmountColumn(figure_of(segment), [origin.mean for origin in origins]),
            AmountColumn("Ultimate", [origin.ultimate for origin in origins]),
            *(
                AmountColumn(
                    f"{float(level):.0%} point",
                    [origin.latest + origin.quantiles[level] for origin in origins],
                    sum(latest) + segment.reserve.quantiles[level],
                )
                for level in _RANGE
            ),
        ]
        self.others = [
            AmountColumn(
                name,
                [None if x is None else x + paid for x, paid in zip(means, latest, strict=True)],
            )
            for name, means in self._methods.items()
        ]

    def table(self, most: int | None = None) -> Table:
        """For a page of `most` columns or, without it, with every column and every origin.

        On a page the reserve gives way: reported plus IBNR implies it.
        """
        own, ratio = self.own, [Column("Loss ratio", "percent")] if any(self._rated) else []
        if most and 1 + len(own) + len(ratio) + len(self.others) > most:
            own = [column for column in own if column.heading != RESERVE["paid"]]

        def row(label: Cell, rows: range, role: Role = "plain") -> Row:
            cells = [
                Cell(c.over(rows), "strong" if c.heading == "Ultimate" else "plain") for c in own
            ]
            if ratio:
                pairs = [pair for row in rows if (pair := self._rated[row])]
                premium = sum(premium for _, premium in pairs)
                cells.append(Cell(sum(u for u, _ in pairs) / premium if pairs else None))
            return Row([label, *cells, *(Cell(c.over(rows)) for c in self.others)], role)

        found, singly = [], [range(n, n + 1) for n in range(len(self._origins))]
        for rows in self._groups() if most else singly:
            last = self._origins[rows[-1]].origin
            tone: Tone = "alarm" if last in self._segment.unreserved else "plain"
            found.append(row(Cell(f"to {last}" if len(rows) > 1 else last, tone), rows))
        found.append(row(Cell("Total"), range(len(self._origins)), "total"))
        left, right = ([Column(c.heading) for c in side] for side in (own, self.others))
        return Table([Column("Origin", "text"), *left, *ratio, *right], found)

    def charts(self) -> list[Labelled]:
        """What makes up each ultimate, and the loss ratio or the reserve with its range."""
        measure, origins = self._segment.measure, self._origins
        columns = [
            Series(LATEST[measure], (), [origin.latest for origin in origins], colour=NAVY),
            Series(figure_of(self._segment), (), [o.mean for o in origins], colour=MEDIUM),
        ]
        reported = [Series("Reported", (), self._reported(), "points", ORANGE)]
        lines = reported if self._segment.reported else []
        labels = [origin.origin for origin in origins]
        return [Labelled("Ultimate by origin", "", "", labels, lines, columns), self._banded()]

    def _banded(self) -> Labelled:
        ratios = sum(map(bool, self._rated)) > 1
        rows = [row for row, pair in enumerate(self._rated) if pair or not ratios]

        def shown(row: int, reserve: float) -> float:
            pair = self._rated[row]
            return (self._origins[row].latest + reserve) / pair[1] if ratios and pair else reserve

        low, high = ([shown(row, self._origins[row].quantiles[p]) for row in rows] for p in _RANGE)
        lines = [
            Series("Mean", (), [shown(row, self._origins[row].mean) for row in rows], colour=NAVY)
        ]
        style = "points" if len(rows) <= _MOST_ROWS else "thin"
        for (name, means), colour in zip(self._methods.items(), _METHOD_COLOURS, strict=False):
            values = [None if (mean := means[row]) is None else shown(row, mean) for row in rows]
            lines.append(Series(name, (), values, style, colour))
        figure = "Loss ratio" if ratios else figure_of(self._segment)
        return Labelled(
            f"{figure}, beside the other methods",
            "",
            "",
            [self._origins[row].origin for row in rows],
            lines,
            bands=[("5% to 95%", low, high)],
            shares=ratios,
            zoomed=ratios,
        )

    def _reported(self) -> Values:
        return [
            None if o.case_reserves is None else o.latest + o.case_reserves for o in self._origins
        ]

    def _other_methods(self) -> dict[str, Values]:
        """Each one's reserve by origin."""
        found: dict[str, dict[str, float]] = {}
        if rival := challenger_of(self._segment):
            found[rival.model.replace("_", " ")] = {o.origin: o.mean for o in rival.by_origin}
        # The classical methods see the claims alone.
        back = {o.origin: o.recoveries or 0.0 for o in self._origins if self._segment.recovered}
        if beside := self._segment.benchmarks:
            for name, method in {
                "Chain ladder": beside.chain_ladder,
                "CL on reported": beside.reported_chain_ladder,
                "BF": beside.bornhuetter_ferguson,
                "Cape Cod": beside.cape_cod,
            }.items():
                origins = method.by_origin if method else ()
                found[name] = {o.origin: o.mean - back.get(o.origin, 0.0) for o in origins}
        return {
            name: [means.get(origin.origin) for origin in self._origins]
            for name, means in found.items()
            if means
        }

    def _groups(self) -> list[range]:
        """The latest origins stand alone. If there are many, the earlier ones go by years."""
        count, per_year = len(self._origins), 12 // self._record.origin_months
        first, groups = 0, []
        if count > _MOST_ROWS:
            alone = _MOST_ROWS - 1 if per_year == 1 else max(per_year, 8)
            first = count - alone
            starts = range(first - per_year, 0, -per_year) if per_year > 1 else range(0)
            edges = [0, *reversed(starts[: _MOST_ROWS - alone - 1]), first]
            groups = [range(start, stop) for start, stop in pairwise(edges)]
        return groups + [range(row, row + 1) for row in range(first, count)]
