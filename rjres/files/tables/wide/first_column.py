"""Whether the column that was taken for a wide table's labels holds its first amounts.

Where the labels are missing or not understood, the search takes the nearest run of numbers for
them, and amounts such as 100, 101, 102 make one. The first heading is then lost as the corner.
"""

from collections.abc import Sequence
from itertools import pairwise

from rjres.files.ambiguity import CutTableError
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import Cell, column_letters, quoted
from rjres.files.labels.axis import numbered
from rjres.files.labels.label_runs import as_run
from rjres.files.labels.vocabulary import DEVELOPMENT, ORIGIN, PREMIUM, says
from rjres.files.source import setting
from rjres.files.tables.wide.table import WideTable


def check_first_column(table: WideTable) -> tuple[str, ...]:
    """Raises CutTableError if the labels may well be amounts, and warns if nothing can tell.

    Under a heading that belongs to the header's run, they must date or count periods, as amounts
    hardly ever do. Or else that heading must be a mere filler, with amounts beside both their ends.
    """
    column, cells = table.label_column, table.side_labels
    if column is None or table.header_shift or not all(map(is_amount, cells)):
        return ()
    if table.limits and column < table.limits.left:
        return ()  # the user has said where the amounts are
    is_headed = table.header_row is not None
    top = table.rows[0] - 1 if table.header_row is None else table.header_row
    heading, run = table.grid.at(top, column), as_run(cells, table.rows)
    if run is None or says(heading, ORIGIN):
        return ()
    found = f"Column {column_letters(column)}, from {quoted(cells[0])} to {quoted(cells[-1])},"
    headed = f"{found} runs as labels do, but {table.grid.place(top, column)} heads it"
    remedy = "put a column of periods, such as years, before it"
    if says(heading, PREMIUM) and not (run.is_dated or run.may_be_ages or _are_in_turn(cells)):
        raise CutTableError(
            f"{headed} {quoted(heading)}. If it holds premiums, {remedy}. If it holds labels, "
            "empty that heading."
        )
    if is_headed and not _opens_header(heading, table):
        return ()
    are_periods = run.is_exact and (run.is_dated or run.may_be_ages)
    # A triangle's newest origin has only its first amount.
    are_ends_filled = all(
        any(table.is_amount(table.grid.at(row, other)) for other in table.columns)
        for row in (table.rows[0], table.rows[-1])
    )
    if is_headed and not (are_periods or (are_ends_filled and _is_filler(heading))):
        remedy += f", or give the cells of the amounts alone with {setting('range')}"
        raise CutTableError(
            f"{headed} {quoted(heading)}, like the columns of amounts. If it holds amounts, "
            f"{remedy}. If it holds labels, empty that heading."
        )
    if are_ends_filled and (are_periods or not is_headed):
        return ()
    return (
        f"{found} is taken as labels, though it could be the first amounts. If it is, every "
        f"result is wrong: {remedy}.",
    )


def _are_in_turn(cells: Sequence[Cell]) -> bool:
    """Years of an era or of two digits may stand under a heading such as 'Exposure year'."""
    numbers = [label[1] for label in map(numbered, cells) if label]
    return {(later - earlier) % 100 for earlier, later in pairwise(numbers)} in ({1}, {99})


def _opens_header(heading: Cell, table: WideTable) -> bool:
    """Whether it is the period next to the header's first, as 12 is to 24, 36, 48."""
    run = as_run([heading, *table.top_labels[:2]], range(3))
    return run is not None and run.is_exact


def _is_filler(heading: Cell) -> bool:
    """A spreadsheet shows 0 for an empty corner, and a program names columns V1, V2, V3."""
    wording, number = numbered(heading) or ("", None)
    return not says(heading, DEVELOPMENT) and (number == 0 or (number == 1 and wording != ""))
