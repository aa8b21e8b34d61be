"""The pages that record a run: its input, its warnings, and how to repeat it."""

from collections.abc import Iterator
from dataclasses import replace

from rjres.reports.document import Block, Cell, Column, Heading, Page, Row, Table, Text, Tone, Value
from rjres.reports.document.tables import Entry, listing_page, texts
from rjres.reports.measures import TRIANGLE
from rjres.reports.totals import Close, size_of
from rjres.reports.warning_ranking import raised
from rjres.results.run import Provenance, RunResult, TriangleRecord

_VOID = Cell(None, "void")


def input_page(run: RunResult) -> Page:
    """The triangles as read, with excluded and lumped cells marked."""
    blocks: list[Block] = [
        Text(
            "Amber and struck through: excluded. Blue: holds missing periods too. Both count as "
            "paid, and neither is fitted."
        )
    ]
    for s in run.segments:
        title = s.name if s.measure == "paid" else f"{s.name} ({TRIANGLE[s.measure]})"
        blocks += _triangle(title, s.triangle, size_of(s))
    for s in run.segments:
        blocks += _triangle(f"{s.name}: reported claims", s.reported, size_of(s))
    return Page("Input", "The triangles as read, in increments", blocks, frozen=1)


def _triangle(title: str, triangle: TriangleRecord | None, size: float) -> Iterator[Block]:
    if triangle is None:
        return
    rows: list[list[Value | Cell]] = []
    for n, values in enumerate(triangle.increments):
        latest = Cell(sum(filter(None, values)), "strong")
        cells = [Cell(triangle.origins[n], "strong"), *(_VOID if x is None else x for x in values)]
        rows.append([*cells, latest, triangle.premium[n] if triangle.premium else None])
    marks: dict[tuple[int, int], Tone] = dict.fromkeys(triangle.lumped, "lumped")
    marks |= dict.fromkeys(triangle.excluded, "excluded")
    for (row, column), tone in marks.items():
        if (value := triangle.increments[row][column]) is not None:
            rows[row][column + 1] = Cell(value, tone)
    extra = ("Latest", "Premium") if triangle.premium else ("Latest",)
    columns = [*texts("Origin"), *map(Column, (*triangle.developments, *extra))]
    yield from (Heading(title), Text((triangle.source,), "aside"))
    yield Table(columns, [Row(cells, size=size) for cells in rows])


def every_warning(close: Close) -> Iterator[Entry]:
    """Unmerged, each with its segment and model. The notes come last."""
    for caution, s, challenger in sorted(raised(close), key=lambda r: r.caution.rank == "note"):
        name, model = (s.name, challenger or s.model) if s else ("Portfolio", "")
        yield vars(caution) | {"segment": name, "model": model}


def warnings_page(close: Close) -> Page:
    columns = [*texts("Segment", "Model"), Column("Message", "prose", "text"), *texts("Rank")]
    columns += [Column("At stake", path="amount"), *texts("Topic")]
    page = listing_page("Warnings", "Warnings and repairs", columns, every_warning(close))
    return replace(page, widths=[24, 16, 84, 11, 14, 20])


def record_page(provenance: Provenance) -> Page:
    """The inputs' hashes, the versions and the spec."""
    inputs = [Row((file.path, file.sha256)) for file in provenance.inputs]
    started = f"Started {provenance.started}."
    blocks: list[Block] = [
        Text(f"{started} `rjres verify` checks this folder against manifest.json."),
        Heading("Inputs"),
        Table([Column("File", "prose"), Column("SHA-256", "prose")], inputs),
        Heading("Versions"),
        Table(texts("Software", "Version"), [Row(each) for each in provenance.versions.items()]),
        Heading("The spec, with every default filled in"),
        Text(tuple(provenance.spec.splitlines()), "code"),
    ]
    return Page("Record", "The run's record", blocks, widths=[70, 72])
