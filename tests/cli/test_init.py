import numpy as np
import pytest
import yaml
from click.testing import CliRunner

from rjres import read_triangle
from rjres.cli.main import main
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.models.registry import MODELS
from tests.files.books import (
    CASE,
    PAID,
    PREMIUM,
    REPORTED,
    check_spec,
    claims,
    columns,
    same,
    stacked,
    table,
)
from tests.files.files import CUMULATIVE, INCREMENTS, assert_amounts, long, save, wide
from tests.runs import figures, rjres
from tests.support import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(*arguments, status=0):
    result = CliRunner().invoke(main, ["init", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def readings(spec):
    (segment,) = yaml.safe_load(spec.read_bytes())["segments"]
    assert "basis" in segment["triangle"]
    return TriangleReader().read(TriangleSource(**segment["triangle"]), spec.parent)


def test_the_sample(tmp_path):
    init()
    (reading,) = readings(tmp_path / "spec.yaml")
    whole = ROOT / "sample_triangles/schedule_p_1538.csv"
    keys = {"basis": "cumulative", "value": "paid", "where": {"line": "private_passenger_auto"}}
    published = read_triangle(whole, **keys)
    assert_amounts(reading, np.where(published.observed, published.increments, np.nan))
    spec = yaml.safe_load((tmp_path / "spec.yaml").read_bytes())
    assert (spec["model"], spec["challengers"]) == ("dynamic", ["odp"])
    assert spec["tail"]["extra_periods"] == "auto"
    assert " | ".join(MODELS) in (tmp_path / "spec.yaml").read_text(encoding="utf-8")


def test_the_sample_runs_with_no_warning_to_whole_provisions(tmp_path):
    init()
    assert "Warning:" not in rjres("run", "spec.yaml", "--output", "out", "--workers", 1).stderr
    results = figures(tmp_path / "out")
    (motor,), sheet = results["segments"], results["balance_sheet"]
    assert motor["case_reserves"] > 0 and motor["solvency"]["discounted"]
    assert min(sheet[key] for key in ("claims_provision", "premium_provision", "risk_margin")) > 0


@pytest.mark.parametrize("name", ["spec.yaml", "sample_motor.csv"])
def test_no_file_is_replaced(tmp_path, name):
    mine = save(tmp_path, "mine", name)
    assert name in init(status=2).stderr
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["t.csv", "2023", "no #1, [é] $x.csv", "yes"])
def test_a_spec_in_another_folder_finds_its_triangle(tmp_path, name):
    save(tmp_path, wide(), name)
    result = init(name, "--output", "specs/a.yaml", "--year-end", "6")
    assert "taken as cumulative" in result.stderr
    assert readings(tmp_path / "specs" / "a.yaml")[0].triangle.calendar.start.month == 7


def test_of_several_tables_the_paid_one_is_taken_and_the_choice_reported(tmp_path):
    path = save(tmp_path, {"Incurred": wide(2 * CUMULATIVE), "Paid": wide()})
    assert "takes sheet: Paid" in init(path).stderr
    assert_amounts(readings(tmp_path / "spec.yaml")[0])
    assert "reported: {sheet: Incurred}" in (tmp_path / "spec.yaml").read_text(encoding="utf-8")


def test_a_table_of_segments_is_split(tmp_path):
    rows = [["line", "origin", "development", "reported", "paid"]]
    for name, factor in (("motor", 1), ("fire", 2)):
        rows += [[name, *row[:2], 3 * row[2], factor * row[2]] for row in long()[1:]]
    init(save(tmp_path, rows))
    motor, fire = readings(tmp_path / "spec.yaml")
    assert (motor.name, fire.name) == ("motor", "fire")
    assert_amounts(fire, 2 * INCREMENTS)


@pytest.mark.parametrize("arguments", [["absent.csv"], ["--sheet", "Paid"]])
def test_bad_arguments_write_nothing(tmp_path, arguments):
    init(*arguments, status=2)
    assert not list(tmp_path.iterdir())


def started(folder, content, *options, name="t.csv"):
    """The segment that init writes, and what the spec gives."""
    init(save(folder, content, name), *options)
    (segment,) = yaml.safe_load((folder / "spec.yaml").read_bytes())["segments"]
    return segment, check_spec(folder / "spec.yaml")


@pytest.mark.parametrize(
    "first", ["closedPaidCount", "Paid ALAE", "Paid recoveries", "Net paid", "Anzahl Zahlungen"]
)
def test_the_paid_claims_are_taken_whatever_comes_first(tmp_path, first):
    _, found = started(tmp_path, columns({first: PAID // 20, "Paid loss and ALAE": PAID}))
    same(found.paid, PAID)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (columns({"Incurred": REPORTED, "Paid": PAID}), []),
        (columns({"Incurred": REPORTED, "Paid": PAID}), ["--value", "paid"]),
        (columns({"Net incurred": PAID, "Gross incurred": REPORTED, "Gross paid": PAID}), []),
        (columns({"Reserva": CASE, "Pagos": PAID}), []),
        (
            stacked(
                *(columns({"x": v}, kind=k) for k, v in (("Incurred", REPORTED), ("Paid", PAID)))
            ),
            [],
        ),
        (
            {"Fire incurred": table(2 * REPORTED), "Motor paid": table(), "Motor OS": table(CASE)},
            [],
        ),
        ({"Aufwand": table(REPORTED), "Zahlungen": table()}, ["--sheet", "Zahlungen"]),
        ({"S": [*table(REPORTED, title="Charges"), [], *table(title="Règlements")]}, []),
    ],
)
def test_the_reported_claims_stand_beside_them(tmp_path, content, options):
    _, found = started(tmp_path, content, *options)
    same(found.paid, PAID)
    same(found.reported, REPORTED)


def test_a_claims_extract_with_many_dates(tmp_path):
    header = "ClaimNo UnderwritingYear DateOfLoss ReportDate ValuationDate TotalIncurred TotalPaid"
    rows = [
        [number, int(lost[:4]) - (lost[6] == "2"), lost, lost, day, paid + case, paid]
        for number, lost, day, paid, case, _, _ in claims(on_year_ends=True)
    ]
    _, found = started(tmp_path, [header.split(), *rows])
    same(found.paid, PAID)
    same(found.reported, REPORTED)


def test_a_fault_in_the_paid_claims_puts_nothing_else_in_their_place(tmp_path):
    rows = columns({"Incurred": REPORTED, "Paid": PAID})
    rows[3][3] = "oops"
    assert "oops" in init(save(tmp_path, rows), status=2).stderr
    rows[3][2:] = "oops", 2830
    assert "The spec leaves out reported: " in init(save(tmp_path, rows)).stderr


def test_schedule_p_as_the_cas_publishes_it(tmp_path):
    header = (
        "GRCODE GRNAME AccidentYear DevelopmentYear DevelopmentLag IncurLoss_B CumPaidLoss_B "
        "BulkLoss_B EarnedPremDIR_B EarnedPremCeded_B EarnedPremNet_B Single PostedReserve97_B"
    )
    rows = [header.split()]
    for k, (code, name) in enumerate([(43, "North Mut"), (266, "South Co"), (353, "South Co")], 1):
        for i, j in np.argwhere(~np.isnan(PAID)).tolist():
            bulk, net = 500 - 100 * j, PREMIUM[i]
            amounts = [REPORTED[i, j] + bulk, PAID[i, j], bulk, 1.5 * net, 0.5 * net, net]
            keys = [code, name, 2018 + i, 2018 + i + j, j + 1]
            rows.append([*keys, *(float(k * x) for x in amounts), k % 2, 7000 * k])
    segment, found = started(tmp_path, rows)
    assert segment["triangle"]["premium"] == "EarnedPremNet_B"
    assert [job.name for job in found.jobs] == ["43", "266", "353"]
    last = found.jobs[-1].data
    same(last.triangle.cumulative, 3 * PAID)
    same(last.triangle.premium, 3 * PREMIUM)
    same(last.reported.cumulative, 3 * REPORTED)
    assert "reserves in 'BulkLoss_B' are taken out" in found.said


@pytest.mark.parametrize(("size", "sampler"), [(60, None), (61, {"draws": 10_000})])
def test_a_large_triangle_gets_shorter_chains(tmp_path, size, sampler):
    rows = [
        f"{2000 + i // 12}-{i % 12 + 1:02},{j + 1},{100 - j}"
        for i in range(size)
        for j in range(size - i)
    ]
    (tmp_path / "paid.csv").write_text("\n".join(["origin,development,paid", *rows]))
    init(tmp_path / "paid.csv", "--basis", "incremental", "--output", tmp_path / "spec.yaml")
    assert yaml.safe_load((tmp_path / "spec.yaml").read_text()).get("sampler") == sampler
