"""python -m validation.claims KIND --out DIR"""

from pathlib import Path

import click

from validation.claims import KINDS, simulate
from validation.claims.files import write_ledger, write_triangles, write_truth

GRAINS = {"year": 12, "half_year": 6, "quarter": 3, "month": 1}
LISTING = "\b\n" + "\n".join(f"{name:23}{kind.description}" for name, kind in KINDS.items())


@click.command(epilog=LISTING)
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", default=0, type=click.IntRange(min=0), show_default=True)
@click.option("--grain", type=click.Choice(list(GRAINS)), help="By default, the kind's own.")
@click.option("--development-grain", type=click.Choice(list(GRAINS)), help="Finer than --grain.")
@click.option("--months", type=int, help="Value the book early, after this many months.")
def main(
    kind: str,
    out: Path,
    seed: int,
    grain: str | None,
    development_grain: str | None,
    months: int | None,
) -> None:
    """Write ledger.csv, triangles.csv and truth.csv for a simulated book of one KIND."""
    book = simulate(kind, seed)
    try:
        if months is not None:
            book = book.as_at(months)
        triangles = book.triangles(GRAINS.get(grain or ""), GRAINS.get(development_grain or ""))
        out.mkdir(parents=True, exist_ok=True)
        write_ledger(book, out / "ledger.csv")
        write_triangles(triangles, out / "triangles.csv")
        write_truth(triangles, out / "truth.csv")
    except (ValueError, OSError) as error:
        raise click.UsageError(str(error)) from error
    click.echo(f"Wrote ledger.csv, triangles.csv and truth.csv in {out}")
    for reach, extra_periods in ("To the last column", 0), ("With the whole tail", None):
        click.echo(
            f"{reach}: a true mean reserve of {triangles.true_reserve(extra_periods):,.0f},"
            f" and {triangles.actual_reserve(extra_periods):,.0f} then paid"
        )


if __name__ == "__main__":
    main()
