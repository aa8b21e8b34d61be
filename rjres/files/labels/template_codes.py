"""The row and column codes of Solvency II's template S.19.01, from EIOPA's taxonomy 2.8.2.

Codes rise by 10. A block has a row for prior years, 15 origins and a total, and 16 development
columns. The published form, S.19.01.21, leaves some of them out.
"""

import re

from rjres.files.formats.grid import Cell

_CODE = re.compile(r"\[?([RC])([01]\d\d0)\]?", re.IGNORECASE)
_JOINED = re.compile(r"([RC][01]\d\d0)[\W_]{0,2}([RC][01]\d\d0)\W?$", re.IGNORECASE)
_PRIOR_ROWS = (100, 300, 500)
"""Of the gross, the reinsurance and the net blocks."""
_PERIODS = 15
"""The origins N-14 to N, and the development years 0 to "15 & +"."""
_BLOCKS = {
    10: "Gross Claims Paid (non-cumulative)",
    200: "Gross undiscounted Best Estimate Claims Provisions",
    400: "Gross Reported but not Settled Claims (RBNS)",
    600: "Reinsurance Recoveries received (non-cumulative)",
    800: "Undiscounted Best Estimate Claims Provisions - Reinsurance recoverable",
    1000: "Reinsurance RBNS Claims",
    1200: "Net Claims Paid (non-cumulative)",
    1400: "Net Undiscounted Best Estimate Claims Provisions",
    1600: "Net RBNS Claims",
}


def is_code(cell: object) -> bool:
    """Whether a cell is the code of a row or a column of some template."""
    return _parts(cell) is not None


def code_position(cell: Cell) -> int | None:
    """An origin's row, from 1 to 15, or a development year, from 0 to 15."""
    letter, number = _parts(cell) or ("", 0)
    firsts, lowest = (_PRIOR_ROWS, 1) if letter == "R" else (tuple(_BLOCKS), 0)
    positions = ((number - first) // 10 for first in firsts)
    return next((n for n in positions if lowest <= n <= _PERIODS), None)


def is_prior_code(cell: object) -> bool:
    """Whether it is the code of the row that holds all earlier years."""
    return _parts(cell) in [("R", number) for number in _PRIOR_ROWS]


def block_name(cell: Cell) -> str | None:
    """The name of the block whose first column has this code."""
    letter, number = _parts(cell) or ("", 0)
    return _BLOCKS.get(number) if letter == "C" else None


def split_code(cell: object) -> tuple[str, str] | None:
    """The row's and the column's code, where a text ends in both, as R0160C0010 does."""
    match = _JOINED.search(cell) if isinstance(cell, str) else None
    found = sorted(code.upper() for code in match.groups()) if match else []
    return (found[1], found[0]) if [code[0] for code in found] == ["C", "R"] else None


def without_row_codes(lines: list[list[str]]) -> list[list[str]]:
    """Pasted text with one label a line, so that the amounts stand under their ages.

    A line of prior years keeps its code, which marks it in any language, and any other its year.
    """
    tidied = []
    for words in lines:
        codes = [word for word in words if (_parts(word) or "C")[0] == "R"]
        rest = [word for word in words if word not in codes]
        if codes and words.index(codes[0]) > 0 and is_prior_code(codes[0]):
            rest = [codes[0], *(w for w in words[words.index(codes[0]) :] if w not in codes)]
        elif codes and words[0] == codes[0]:
            rest.insert(0, codes[0])
        tidied.append(rest)
    return tidied


def _parts(cell: object) -> tuple[str, int] | None:
    match = _CODE.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1].upper(), int(match[2])) if match else None
