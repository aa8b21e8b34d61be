"""`rjres convert`."""

from pathlib import Path
from typing import Any, Literal

import click

from rjres.cli.reading import quiet_option, reading_options, source_from_options, warn
from rjres.files.reader import TriangleReader
from rjres.files.source import Basis
from rjres.reports.triangles.converted import require_writable, write_triangles
from rjres.reports.triangles.summary import shape_of, total_of, warnings_of
from rjres.reports.triangles.table import TriangleTable
from rjres.text import printable


@click.command("convert")
@click.argument("source_path", metavar="IN", type=click.Path(path_type=Path))
@click.argument("target", metavar="OUT", type=click.Path(path_type=Path))
@click.option(
    "--to",
    type=click.Choice(["cumulative", "incremental"]),
    help="The basis to write. The input's is kept by default.",
)
@click.option(
    "--layout",
    type=click.Choice(["wide", "long"]),
    default="wide",
    show_default=True,
    help="The layout to write.",
)
@reading_options
@quiet_option
def command(
    source_path: Path,
    target: Path,
    to: Basis | None,
    layout: Literal["wide", "long"],
    **options: Any,
) -> None:
    """Convert a triangle between formats, layouts and bases.

    OUT ends in .csv, .tsv, .txt or .xlsx, and is replaced if it exists.
    """
    source = source_from_options(source_path, options)
    require_writable(target, source.file(Path()))
    readings = TriangleReader().read(source, Path())
    first = readings[0]
    table = TriangleTable(readings, to or first.basis, layout)
    warn(warnings_of(readings))
    if first.unused_premium:
        warn([f"The column '{first.unused_premium}' is written only if --premium names it."])
    warn(write_triangles(table, target))
    content = f"{len(readings):,} segments"
    if not table.has_segments:
        content = f"{shape_of(first.triangle)}, latest diagonal {total_of(first.triangle)}"
    click.echo(printable(f"Wrote {target}: {table.basis}, {layout}, {content}."))
