"""Which of the tables in a file could be its triangle of claims."""

from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np

from rjres.files.labels.label_runs import as_run, label_kind
from rjres.files.labels.layout_words import FITTED, LOSS_RATIOS, PROJECTED
from rjres.files.labels.template_codes import is_code
from rjres.files.labels.vocabulary import says
from rjres.files.tables.captions import holds_estimates
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.titles import is_text, template_block, titles
from rjres.files.tables.wide.premiums import premium_heading
from rjres.files.tables.wide.table import WideTable

FoundTable = LongTable | WideTable

_LONG_ENOUGH = 200
"""A long table with one origin in its first rows may still have others further down."""


def shortlist(
    tables: Sequence[FoundTable],
) -> tuple[list[FoundTable], list[tuple[FoundTable, str]]]:
    """The likeliest tables, and those passed over for them, each with the reason."""
    kept = [table for table in tables if _is_likely(table)]
    passed: list[tuple[FoundTable, str]] = []
    wide = [table for table in kept if isinstance(table, WideTable)]
    triangles = [t for t in wide if _has_steps(t) and not t.grid.hidden and not _holds_factors(t)]
    has_template = any(map(template_block, wide))
    tests = (
        ("it is on a hidden sheet", lambda table: table.grid.hidden),
        ("it holds development factors", _holds_factors),
        ("it holds past estimates, and not claims", _holds_estimates),
        ("it holds results, and not claims", lambda table: _holds_results(table, triangles)),
        ("it is no part of S.19.01", lambda table: has_template and _is_vague(table)),
    )
    for reason, test in tests:
        fails = [test(table) for table in kept]
        if not all(fails):
            passed += [(table, reason) for table in compress(kept, fails)]
            kept = [table for table, failed in zip(kept, fails, strict=True) if not failed]
    return kept, passed


def is_possible(table: FoundTable) -> bool:
    """A full block under headings that are no ages is some other table."""
    if isinstance(table, LongTable):
        return True
    if table.header_row is not None:
        return not _has_codes(table) or _has_steps(table)
    above = [table.grid.at(table.rows[0] - 1, column) for column in table.columns]
    is_full = np.isfinite(table.rough_values).all()
    return not is_full or (sum(cell != "" for cell in above) < 2 and len(table.columns) > 2)


def is_summary(table: LongTable) -> bool:
    """Whether it has one row an origin, as a table of results has."""
    labels = [cell for cell in table.sample(table.origins[0]) if label_kind(cell)]
    run = as_run(labels, range(len(labels)))
    return run is not None and run.is_exact


def _is_likely(table: FoundTable) -> bool:
    """Whether it is labelled on both sides, or has the steps of a triangle."""
    if isinstance(table, LongTable):
        labels = {cell for cell in table.sample(table.origins[0]) if cell != ""}
        return len(labels) > 1 or len(table.codes(0)) > _LONG_ENOUGH
    if min(len(table.rows), len(table.columns)) < 3:
        return False
    if _has_codes(table):
        # Every other template has codes like these too.
        return _has_steps(table) and _ends_at_diagonal(table)
    return _is_labelled(table) or _has_steps(table)


def _is_labelled(table: WideTable) -> bool:
    return table.header_row is not None and table.label_column is not None


def _has_codes(table: WideTable) -> bool:
    return any(map(is_code, [*table.top_labels[:1], *table.side_labels[:1]]))


def _has_steps(table: WideTable) -> bool:
    values = table.rough_values
    filled = np.abs(values) > 0 if np.isfinite(values).all() else np.isfinite(values)
    counts = filled.sum(axis=1)
    steps = np.sign([later - earlier for earlier, later in pairwise(counts[counts > 0])])
    return bool(np.count_nonzero(steps) >= 2 and abs(steps.sum()) > 0.5 * np.count_nonzero(steps))


def _ends_at_diagonal(table: WideTable) -> bool:
    rows, columns = np.nonzero(np.abs(table.rough_values) > 0)
    return bool((rows + columns < len(table.rows)).all())


def _holds_factors(table: FoundTable) -> bool:
    """Loss ratios may end near 1 too, but they have a title or premiums to show what they are."""
    if isinstance(table, LongTable):
        return False
    values = table.rough_values
    late = values[:, values.shape[1] // 2 :]
    late = late[np.abs(late) > 0]
    if not (len(late) and (np.abs(late - 1) < 0.15).mean() > 0.7 and (late % 1).any()):
        return False
    firsts = [row[row > 0][0] for row in values if (row > 0).any()]
    if np.median(firsts) < 0.75 and premium_heading(table, transposed=False):
        return bool(not (np.abs(values[:, -1] - 1) > 1e-9).any())  # the share developed ends at 1
    return not any(says(title, LOSS_RATIOS) for title in titles(table))


def _holds_estimates(table: FoundTable) -> bool:
    if isinstance(table, LongTable):
        return False
    run = as_run(table.side_labels, table.rows)
    across = as_run(table.top_labels, table.columns)
    transposed = bool(across and across.is_dated and not (run and run.is_dated))
    return holds_estimates(table, transposed=transposed)


def _holds_results(table: FoundTable, triangles: Sequence[WideTable]) -> bool:
    """A summary by origin, a forecast, or a square completed from another of the tables."""
    if isinstance(table, LongTable):
        return is_summary(table)
    if _has_worded_columns(table) or _is_future_only(table):
        return True
    is_full = bool((np.abs(table.rough_values[-2:, -2:]) > 0).all())
    triangles = [triangle for triangle in triangles if triangle is not table]
    if is_full and any(_completes(table, triangle) for triangle in triangles):
        return True
    if not any(says(title, PROJECTED) or says(title, FITTED) for title in titles(table)):
        return False
    place = table.rows[0], table.columns[0]
    earlier = [t for t in triangles if t.grid is table.grid and (t.rows[0], t.columns[0]) < place]
    shared = {title for triangle in earlier for title in titles(triangle)}
    own = " / ".join(title for title in titles(table) if title not in shared)
    if is_full:
        return bool(triangles) and (says(own, PROJECTED) or says(own, FITTED))
    # A sheet of workings may say "projection" over the very triangle that it projects.
    return bool(earlier) and says(own, FITTED)


def _has_worded_columns(table: WideTable) -> bool:
    """Headings such as "Paid", "Ultimate" and "Reserve", among which is no age."""
    above = [table.grid.at(table.rows[0] - 1, column) for column in table.columns]
    worded = [cell for cell in above if is_text(cell) and not label_kind(cell)]
    is_worded = table.header_row is None and 2 * len(worded) > len(above)
    return is_worded and len(set((np.abs(table.rough_values) > 0).sum(axis=1).tolist())) < 4


def _is_future_only(table: WideTable) -> bool:
    """Whether every amount lies after the diagonal that ends in the oldest origin's last column."""
    down, across = as_run(table.side_labels, table.rows), as_run(table.top_labels, table.columns)
    rows, columns = np.nonzero(np.abs(table.rough_values) > 0)
    if not (down and across and len(rows)) or across.is_dated:
        return False
    return bool((rows + columns >= len(table.rows) - 1).all() and columns.max() > 0) and bool(
        (rows == len(table.rows) - 1).sum() > 1
    )


def _completes(square: WideTable, triangle: WideTable) -> bool:
    values, known = square.rough_values, triangle.rough_values
    if values.shape != known.shape:
        return False
    given = np.abs(known) > 0
    return bool(not given.all() and np.allclose(values[given], known[given], rtol=1e-3))


def _is_vague(table: FoundTable) -> bool:
    """A workbook of published templates has many blocks of amounts, with no periods for labels."""
    return table.is_guess if isinstance(table, LongTable) else not _is_labelled(table)
