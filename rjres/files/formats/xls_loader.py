"""A script that loads the xls workbook on its standard input, and pickles the sheets to its output.

A damaged xls can make the loader ask for more memory than there is, and then abort its process at
any step. So it has a process to itself, which imports nothing of rjres.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 4 << 30
"""Several times what the largest xls sheet, of 65,536 × 256 cells, needs."""


def main() -> None:
    data = sys.stdin.buffer.read()
    if sys.platform != "win32":
        import resource

        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        pickle.dump(None, sys.stdout.buffer)
        return
    sheets = [
        (
            position,
            sheet.name,
            sheet.visible != SheetVisibleEnum.Visible,
            book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False),
        )
        for position, sheet in enumerate(book.sheets_metadata)
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
