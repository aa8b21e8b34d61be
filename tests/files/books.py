"""One made-up book of claims in many forms, and what `rjres check` makes of a spec for it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import yaml

from rjres.runner.plan import plan_run
from tests.files.files import NAN, save, wide
from tests.runs import rjres

YEARS = range(2018, 2024)
PAID = np.array(
    [
        [1000, 2150, 2830, 3260, 3440, 3500],
        [1120, 2300, 3150, 3570, 3790, NAN],
        [980, 2080, 2690, 3140, NAN, NAN],
        [1250, 2710, 3520, NAN, NAN, NAN],
        [1310, 2690, NAN, NAN, NAN, NAN],
        [1400, NAN, NAN, NAN, NAN, NAN],
    ]
)
CASE = np.array(
    [
        [1900, 1200, 640, 250, 90, 0],
        [2100, 1330, 610, 300, 70, NAN],
        [1750, 1100, 590, 210, NAN, NAN],
        [2400, 1450, 760, NAN, NAN, NAN],
        [2350, 1500, NAN, NAN, NAN, NAN],
        [2600, NAN, NAN, NAN, NAN, NAN],
    ]
)
REPORTED = PAID + CASE
PREMIUM = np.array([5000.0, 5000, 4000, 6250, 6250, 8000])
LATEST = [3500, 3790, 3140, 3520, 2690, 1400]
RESERVES = [0, 70, 210, 760, 1500, 2600]
AGES = (12, 24, 36, 48, 60, 72)


def table(values=PAID, corner="Origin", title=None, origins=YEARS, ages=AGES):
    rows = wide(values, list(origins)[: len(values)], ages[: values.shape[1]], corner)
    return [[title], *rows] if title else rows


def columns(amounts, keys=("Accident Year", "Calendar Year"), **labels):
    """A long table with a column for each of `amounts`, after one for each of `labels`."""
    cells = np.argwhere(~np.isnan(next(iter(amounts.values())))).tolist()
    body = (
        [*labels.values(), 2018 + i, 2018 + i + j]
        + [None if np.isnan(values[i, j]) else float(values[i, j]) for values in amounts.values()]
        for i, j in cells
    )
    return [[*labels, *keys, *amounts], *body]


def stacked(*tables):
    return [tables[0][0], *(row for rows in tables for row in rows[1:])]


def claims(*, on_year_ends=False):
    """Two claims an origin, with a quarter and three quarters of its amounts.

    Each row is a number, a loss date, a date, the amounts to date and their movements.
    """
    paid_moves, case_moves = np.diff(PAID, prepend=0), np.diff(CASE, prepend=0)
    for i, j in np.argwhere(~np.isnan(PAID)).tolist():
        for k, share in enumerate((0.25, 0.75)):
            lost = date(2018 + i, 2 + 3 * k, 3 + 2 * i)
            day = date(2018 + i + j, 12, 31) - timedelta(days=0 if on_year_ends else 2 + 3 * j + k)
            amounts = (float(share * each[i, j]) for each in (PAID, CASE, paid_moves, case_moves))
            yield [f"C{i}{k}", str(lost), str(day), *amounts]


def chain_ladder(cumulative):
    """The volume-weighted reserve, worked apart from the product."""
    square = np.array(cumulative, dtype=float)
    latest = sum(row[~np.isnan(row)][-1] for row in square)
    for j in range(1, square.shape[1]):
        known = ~np.isnan(cumulative[:, j])
        factor = cumulative[known, j].sum() / cumulative[known, j - 1].sum()
        square[~known, j] = square[~known, j - 1] * factor
    return square[:, -1].sum() - latest


@dataclass
class Checked:
    said: str
    """What the command printed, with its warnings or its error."""
    jobs: tuple = ()

    @property
    def data(self):
        (job,) = self.jobs
        return job.data

    @property
    def paid(self):
        return self.data.triangle.cumulative

    @property
    def reported(self):
        return self.data.reported.cumulative

    def flagged(self, words):
        """Whether a warning with these words is ranked as bearing on the decision."""
        found = [note for job in self.jobs for note in job.remarks if words in str(note)]
        return bool(found) and all(note.rank == "decision" for note in found)


def check_spec(spec, status=0):
    said = rjres("check", spec, status=status).output
    return Checked(said, () if status else plan_run(spec).jobs)


def spec_for(folder, content, keys=None, name="t.csv", **segment):
    triangle = {"path": save(folder, content, name).name, "basis": "cumulative", **(keys or {})}
    spec = {"output": "out", "segments": [{"triangle": triangle, **segment}]}
    return save(folder, yaml.safe_dump(spec), "spec.yaml")


def check(folder, content, keys=None, name="t.csv", status=0, **segment):
    return check_spec(spec_for(folder, content, keys, name, **segment), status)


def refusal(folder, content, keys=None, **more):
    return check(folder, content, keys, status=2, **more).said


def same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    assert np.shape(found) == np.shape(expected)
