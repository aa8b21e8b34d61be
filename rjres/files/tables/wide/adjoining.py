"""The amounts that touch a wide table but are not part of it.

Totals, factors and premiums are left out and reported. A line that looks like one more origin or
development period is an error, because leaving it out would lose data in silence.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.ambiguity import CutTableError
from rjres.files.formats.grid import UNCALCULATED, Cell, column_letters, quoted, text_of
from rjres.files.labels.label_runs import WORDED_AGE_KIND, as_run, label_kind
from rjres.files.labels.layout_words import RESERVES
from rjres.files.labels.template_codes import is_code, is_prior_code
from rjres.files.labels.vocabulary import TOTAL, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.source import setting
from rjres.files.tables.wide.table import WideTable, is_prior, names_no_period
from rjres.text import listing

_MOST_TOUCHING = 8
"""Lines of totals and factors that are listed, which is as many as a worksheet usually has."""


@dataclass(frozen=True)
class _Lines:
    """A table's rows, or its columns, so that one check serves both."""

    own: Sequence[int]
    crossing: Sequence[int]
    at: Callable[[int, int], Cell]
    label_at: Callable[[int], Cell]
    name: Callable[[int], str]
    is_labelled: bool
    first_after_labels: int | None
    """The line after the other side's labels, if it has any of its own."""
    is_amount: Callable[[Cell], bool]

    def amounts(self, line: int) -> list[Cell]:
        return [cell for other in self.crossing if self.is_amount(cell := self.at(line, other))]

    def moving(self, line: int) -> int:
        return sum(cell not in (0, "0") for cell in self.amounts(line))


def check_adjoining(table: WideTable, premiums: Sequence[tuple[int, int]]) -> tuple[Remark, ...]:
    """Notes on what is left out. `premiums` are the cells that are read as such."""
    left_out: list[str] = []
    notes: list[Remark] = []
    for side, lines in enumerate(_both_ways(table)):
        for line in _touching(lines):
            if {cell[side] for cell in premiums} == {line}:
                continue
            label = lines.label_at(line)
            left_out.append(f"{lines.name(line)} ({text_of(label) or 'no label'})")
            if is_prior(label):
                note = f"No reserve is estimated for {quoted(label)}, which is no one origin."
                notes.append(Caution(note, "prior_origins"))
    if left_out:
        notes.insert(0, f"Amounts that touch the triangle are left out: {listing(left_out)}.")
    return tuple(notes)


def _both_ways(table: WideTable) -> tuple[_Lines, _Lines]:
    full, header, side = table.grid, table.header_row, table.label_column
    grid = full.within(table.limits) if table.limits else full
    label_row = table.rows[0] - 1 if header is None else header
    label_column = table.columns[0] - 1 if side is None else side

    def label(row: int) -> Cell:
        """A template's code marks its row of prior years, whatever the language."""
        own = full.at(row, label_column)
        codes = filter(is_prior_code, (full.at(row, label_column + step) for step in (-1, 1)))
        return own if is_prior(own) else next(codes, own)

    def heading(column: int) -> Cell:
        """In a header of two rows, it may stand in the upper one."""
        own = full.at(label_row, column - table.header_shift)
        is_other = own == "" and column not in table.columns
        return table.upper_heading(column) if is_other else own

    rows = _Lines(
        table.rows,
        table.columns,
        grid.at,
        label,
        lambda row: f"row {row + 1}",
        side is not None,
        None if header is None or table.shares_header else header + 1,
        table.is_amount,
    )
    columns = _Lines(
        table.columns,
        table.rows,
        lambda column, row: grid.at(row, column),
        heading,
        lambda column: f"column {column_letters(column)}",
        header is not None,
        None if side is None or table.shares_labels else side + 1,
        table.is_amount,
    )
    return rows, columns


def _touching(lines: _Lines) -> Iterator[int]:
    first, last, own = lines.own[0], lines.own[-1], set(lines.own)
    for line in (first - 1, last + 1):
        is_uncalculated = UNCALCULATED in (lines.at(line, other) for other in lines.crossing)
        if is_uncalculated and not names_no_period(lines.label_at(line)):
            raise _uncalculated(lines, line)
    start = first - 1 if lines.first_after_labels is None else lines.first_after_labels
    if start < first and _is_another_table(lines, first - 1):
        start = first
    for line in range(start, last):
        if line not in own and lines.amounts(line) and not _holds_labels(lines, line):
            if _is_lost_inside(lines, line):
                raise _lost(lines, line)
            yield line
    yield from _after(lines)


def _after(lines: _Lines) -> Iterator[int]:
    last = lines.own[-1]
    for line in range(last + 1, last + 1 + _MOST_TOUCHING):
        label = lines.label_at(line)
        if _is_another_table(lines, line) or _holds_labels(lines, line):
            return
        if not lines.amounts(line):
            if line > last + 1 or not _is_like_own(lines, lines.label_at(line + 1)):
                return
        elif _is_like_own(lines, label) or (line == last + 1 and _is_lost_after(lines, line)):
            raise _lost(lines, line)
        else:
            yield line


def _is_like_own(lines: _Lines, label: Cell) -> bool:
    return lines.is_labelled and label_kind(label) == label_kind(lines.label_at(lines.own[0]))


def _is_another_table(lines: _Lines, line: int) -> bool:
    """Whether a run of labels like the table's own starts here, or ends here before the table."""
    away = 1 if line > lines.own[0] else -1
    labels = [lines.label_at(line), lines.label_at(line + away)]
    return _is_like_own(lines, labels[0]) and as_run(labels, (0, 1)) is not None


def _holds_labels(lines: _Lines, line: int) -> bool:
    """A second row of labels, such as months under years, or a second column of them."""
    cells = [cell for other in lines.crossing if (cell := lines.at(line, other)) != ""]
    run = as_run(cells, range(len(cells)))
    return run is not None and run.is_exact and len(cells) > min(2, len(lines.crossing) - 1)


def _is_lost_inside(lines: _Lines, line: int) -> bool:
    label = lines.label_at(line)
    if names_no_period(label) or 2 * len(lines.amounts(line)) < len(lines.amounts(lines.own[0])):
        return False
    if label_kind(lines.label_at(lines.own[0])) == WORDED_AGE_KIND and line < lines.own[0]:
        # Reserves and premiums come first. Only the line next to the ages could be one of them.
        is_reserve = says(label, RESERVES) or says(lines.label_at(line - 1), RESERVES)
        age = worded_age(lines.label_at(lines.own[0]))
        return line == lines.own[0] - 1 and not is_reserve and age is not None and age.number > 0
    is_extra_column = line < lines.own[0] and lines.name(line).startswith("column")
    # The only amount of the newest origin must be in the first development period.
    newest = lines.crossing[-1]
    opens_newest = lines.is_amount(lines.at(line, newest)) and not any(
        lines.is_amount(lines.at(own, newest)) for own in lines.own
    )
    is_named = (
        not opens_newest
        and isinstance(label, str)
        and label != ""
        and not any(map(str.isdigit, label))
    )
    return not (is_extra_column and is_named and lines.first_after_labels is not None)


def _is_lost_after(lines: _Lines, line: int) -> bool:
    label, last = lines.label_at(line), lines.own[-1]
    if names_no_period(label) or (is_code(label) and not label_kind(label)):
        return False
    if label == "" and any(says(lines.at(line, other), TOTAL) for other in lines.crossing):
        return False  # a total may have its word beside it
    if label == UNCALCULATED or any(map(str.isdigit, text_of(label))):
        return True
    is_step = lines.moving(line) < lines.moving(last) < len(lines.crossing)
    is_unlabelled_step = label == "" and 0 < lines.moving(line) < len(lines.crossing) - 1
    is_followed = _is_like_own(lines, lines.label_at(line + 1))
    return is_step or is_followed or (is_unlabelled_step and lines.is_labelled)


def _lost(lines: _Lines, line: int) -> InputError:
    label = lines.label_at(line)
    if label == UNCALCULATED:
        return _uncalculated(lines, line)
    return CutTableError(
        f"The amounts in {lines.name(line)} look like part of the triangle, but their label is "
        f"{quoted(label) if label != '' else 'missing'}, which does not fit the others. Correct "
        f"the label, or give the cells of the amounts alone with {setting('range')}."
    )


def _uncalculated(lines: _Lines, line: int) -> InputError:
    return InputError(
        f"There is {UNCALCULATED} in {lines.name(line)}. Open the workbook in a spreadsheet "
        "program and save it again."
    )
