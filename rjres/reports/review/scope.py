"""The pack's builders, set to the whole run or to one segment, with amounts in full."""

from collections.abc import Iterator
from dataclasses import replace

from rjres.reports.document import Block, Page, Table
from rjres.reports.document.units import DisplayUnit, decimals_for
from rjres.reports.pack.pack import Pack
from rjres.reports.totals import Close
from rjres.results.run import RunResult, SegmentResult


def whole(run: RunResult) -> Pack:
    """In the run's currency. A screen has room for every digit, so nothing is scaled."""
    close = Close(run)
    money = [close.sizes[s.name] for s in close.segments if s.measure != "count"]
    decimals = decimals_for(max(money or close.sizes.values(), default=0.0))
    pack = Pack(close)
    pack.unit = DisplayUnit(decimals, 0, close.currency, close.thousands)
    if not money:
        pack.unit = DisplayUnit(decimals, 0, "claims")
    return pack


def alone(run: RunResult, segment: SegmentResult) -> Pack:
    """As a run of that segment only, in its own currency."""
    own = RunResult(
        valuation_date=segment.valuation_date,
        currency=segment.currency,
        units=run.units,
        segments=(replace(segment, fx=None),),
    )
    return whole(own)


def facts(pack: Pack) -> list[str]:
    """The date, the unit and the discounting, as they head the pack's pages."""
    return list(pack.page("", "", (), "").facts)


def of_one_segment(page: Page | None) -> Iterator[Block]:
    """The page's blocks, without any column that only names the segment or is empty."""
    for block in page.blocks if page else ():
        if not isinstance(block, Table):
            yield block
        elif block.rows:
            kept = [
                n
                for n, column in enumerate(block.columns)
                if column.heading != "Segment"
                and any(n < len(row.cells) and row.cells[n] is not None for row in block.rows)
            ]
            rows = [
                row._replace(cells=[row.cells[n] for n in kept if n < len(row.cells)])
                for row in block.rows
            ]
            yield Table([block.columns[n] for n in kept], rows)
