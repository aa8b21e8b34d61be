"""`rjres init` on a ledger and on several files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from pytest import approx

from tests.files.books import CASE, PAID, REPORTED, check_spec, same, table
from tests.files.files import save
from tests.runs import rjres
from validation.claims import simulate
from validation.claims.files import ledger, write_triangles


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def rows():
    found = pd.DataFrame(ledger(simulate("salvage", 0).as_at(48)))
    found = found[found.claim_id.str[-2] == "0"].drop(columns="claim_type")
    return found.assign(line=np.where(found.claim_id.str[-1] < "5", "=cars", "vans"))


def sums(rows, kind):
    return rows[rows.transaction_type == kind].groupby("line").amount.sum()


@pytest.mark.parametrize("form", ["negative", "positive", "columns"])
def test_a_ledger_gives_each_line_its_paid_reported_and_recoveries(tmp_path, rows, form):
    sign = np.where((rows.transaction_type == "recovery") & (form != "negative"), -1, 1)
    written = rows.assign(amount=rows.amount * sign)
    if form == "columns":
        names = {"payment": "Paid", "reserve": "Reserve movement", "recovery": "Salvage"}
        own = {name: written.amount * (rows.transaction_type == k) for k, name in names.items()}
        written = written.assign(**own).drop(columns=["amount", "transaction_type"])
    written.to_csv("claims.csv", index=False)
    rjres("init", "claims.csv", "--grain", "half_year")
    jobs = check_spec(tmp_path / "spec.yaml").jobs
    assert sorted(job.name for job in jobs) == ["=cars", "vans"]
    assert all(job.recovered for job in jobs)
    for job in jobs:
        paid, held, back = (sums(rows, k)[job.name] for k in ("payment", "reserve", "recovery"))
        assert job.triangle.latest.sum() == approx(paid)
        assert job.data.case_reserves.sum() == approx(held)
        assert job.signed.triangle.latest.sum() == approx(paid + back)


def test_many_lines_get_a_table_and_a_tiny_one_is_pooled(tmp_path, rows):
    lines = rows.claim_id.str[-1].map(lambda digit: ["=1+1", "007", "c", "d", "e"][int(digit) % 5])
    lines[rows.claim_id == rows.claim_id.iloc[0]] = "one claim"
    rows.assign(line=lines).to_csv("claims.csv", index=False)
    rjres("init", "claims.csv", "--grain", "half_year")
    book = openpyxl.load_workbook("spec_segments.xlsx")
    names = [cell for cell in book.active["A"][1:] if cell.data_type == "s"]
    book.active["B2"] = 5
    book.save("spec_segments.xlsx")
    jobs = check_spec(tmp_path / "spec.yaml").jobs
    assert [(cell.value, 5 if cell.row == 2 else None) for cell in names] == [
        (job.name, job.line_of_business) for job in jobs
    ]
    assert len(jobs) == 5
    assert all((job.triangle.increments > 0).sum() >= 6 for job in jobs)
    assert {job.solvency.risks for job in jobs} == {"all"}
    paid = sum(job.signed.triangle.latest.sum() for job in jobs)
    assert paid == approx(rows[rows.transaction_type != "reserve"].amount.sum())


def test_several_files_are_segments_or_go_beside_their_paid_claims(tmp_path):
    contents = {
        "motor_incurred.csv": REPORTED,
        "motor_paid.csv": PAID,
        "fire paid.csv": 2 * PAID,
        "fire outstanding.csv": 2 * CASE,
        "fire salvage.csv": 0.5 * PAID,
    }
    paths = [save(tmp_path, table(values), name) for name, values in contents.items()]
    rjres("init", *paths, "--output", "close/spec.yaml")
    motor, fire = check_spec(tmp_path / "close/spec.yaml").jobs
    same(motor.data.reported.cumulative, REPORTED)
    same(fire.data.reported.cumulative, 2 * REPORTED)
    same(fire.signed.triangle.cumulative, 1.5 * PAID)
    assert "goes beside no paid" in rjres("init", paths[1], paths[4], status=2).output
    assert "count twice" in rjres("init", paths[1], paths[1], status=2).output


@pytest.mark.parametrize(("kind", "challengers"), [("motor_quarterly", ["odp"]), ("thin", None)])
def test_odp_challenges_only_a_steady_book(tmp_path, kind, challengers):
    rjres("init", write_triangles(simulate(kind, 0).triangles(3), tmp_path / "t.csv"))
    assert yaml.safe_load((tmp_path / "spec.yaml").read_bytes()).get("challengers") == challengers
