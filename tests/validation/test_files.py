"""The real commands must read a simulated book's files as the arrays that it gives."""

import numpy as np
import pytest
from click.testing import CliRunner

from rjres.adjustments.exposure import whole_premium
from rjres.runner.plan import plan_run
from tests.runs import rjres
from tests.validation.books import BOOK
from validation.claims import simulate
from validation.claims.__main__ import main
from validation.claims.files import write_ledger, write_triangles
from validation.claims.segment import segment_data

GRAINS = {12: "year", 3: "quarter", 1: "month"}
PRESENTATIONS = [(24, 1, 1), (36, 3, 3), (36, 12, 12), (39, 12, 12), (39, 12, 3)]


def numbers(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]


@pytest.mark.parametrize(("months", "origin", "development"), PRESENTATIONS)
def test_a_ledger_converts_to_its_triangles(tmp_path, months, origin, development):
    book = BOOK.as_at(months)
    path, t = write_ledger(book, tmp_path / "ledger.csv"), book.triangles(origin, development)
    for name, types in ("paid", "payment recovery"), ("reported", "payment recovery reserve"):
        rjres(
            *("convert", path, tmp_path / "out.csv", "--basis", "incremental"),
            *("--origin", "accident_date", "--development", "transaction_date"),
            *("--grain", GRAINS[origin], "--development-grain", GRAINS[development]),
            *(f"--where=transaction_type={kind}" for kind in types.split()),
        )
        expected = t.known(getattr(t, name))
        np.testing.assert_allclose(numbers(tmp_path / "out.csv"), expected, atol=1e-6)


@pytest.mark.parametrize(("months", "origin", "development"), PRESENTATIONS)
def test_init_reads_the_triangles_as_segment_data(tmp_path, months, origin, development):
    t, spec = BOOK.as_at(months).triangles(origin, development), tmp_path / "spec.yaml"
    path = write_triangles(t, tmp_path / "triangles.csv")
    rjres("init", path, "--output", spec, "--basis", "cumulative", "--value", "cumulative_paid")
    read, made = plan_run(spec).jobs[0].data, segment_data(t, reported=True)
    for found, expected in (read.triangle, made.triangle), (read.reported, made.reported):
        assert (found.origins, found.calendar) == (expected.origins, expected.calendar)
        np.testing.assert_allclose(found.cumulative, expected.cumulative, atol=1e-6)
    np.testing.assert_allclose(whole_premium(read, None), made.triangle.premium)
    np.testing.assert_array_equal(read.triangle.future(2), t.future[:, : t.columns + 2])
    assert read.earned == pytest.approx(made.earned)


def test_the_command_writes_the_book_that_was_asked_for(tmp_path):
    options = "--seed 3 --months 63 --grain year --development-grain quarter"
    result = CliRunner().invoke(main, ["few_large", "--out", str(tmp_path), *options.split()])
    assert result.exit_code == 0, result.output
    t = simulate("few_large", 3).as_at(63).triangles(12, 3)
    truth = [t.true_reserve(), t.true_reserve(None), t.actual_reserve(), t.actual_reserve(None)]
    assert numbers(tmp_path / "truth.csv").sum(axis=0) == pytest.approx(truth)
    assert len(numbers(tmp_path / "triangles.csv")) == (~t.future).sum()
    assert numbers(tmp_path / "ledger.csv")[:, -1].sum() == pytest.approx(
        t.reported[~t.future].sum()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [("--months 500", "has 120 months"), ("--grain month --development-grain year", "divide")],
)
def test_the_command_refuses_a_book_that_cannot_be(tmp_path, options, message):
    result = CliRunner().invoke(main, ["thin", "--out", str(tmp_path), *options.split()])
    assert result.exit_code == 2
    assert message in result.output
    assert not list(tmp_path.iterdir())
