"""Sizes well above real use. Anything larger is refused before it can exhaust the memory."""

from rjres.errors import InputError

MAX_PERIODS = 600
"""Fifty years of months."""
MAX_ROWS = 5_000_000
"""Five times what a spreadsheet holds."""
MAX_LEDGER_ROWS = 200_000_000
"""Of a claim list in CSV or Parquet. About 14 GB, at the 70 bytes a row that CSV takes."""
LEDGER_BYTES = 4_000_000
"""From this size, a text file that is a claim list repays loading DuckDB."""
MAX_TEXT_CELLS = 100_000_000
"""400 MB, at four bytes a cell."""
MAX_SHEET_CELLS = 30_000_000
"""About 1 GB, at the 32 bytes a cell that the workbook loader takes."""
MAX_BYTES = 1_000_000_000
"""Of any file but such a claim list, since it is held in memory whole."""
MAX_SEGMENTS = 20_000
"""A column with more values than this holds claim numbers, and not segments."""
MAX_SEGMENT_CELLS = 50_000_000
"""400 MB of amounts, at eight bytes a cell."""
SEARCHED_CELLS = 500_000
"""How much of a sheet is searched for wide triangles when no range is given."""


def require_triangle_size(origins: int, developments: int) -> None:
    """Refuse a triangle with too many periods, which a mistyped label can cause."""
    if max(origins, developments) > MAX_PERIODS:
        raise InputError(
            f"The triangle would have {origins:,} origins and {developments:,} development "
            f"periods, and the limit is {MAX_PERIODS} of each. Look for a mistyped label or "
            "date, or use longer periods."
        )
