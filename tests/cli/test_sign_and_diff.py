"""Signing a run, opening from the signed one, and what differs between two."""

import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest

from tests.closes import commercial_auto, known, run, triangle
from tests.release.stored import edited, scale
from tests.runs import contents, rjres
from tests.support import ROOT

PAID, _, PREMIUM = commercial_auto()
QUICK = {"sampler": {"chains": 2, "draws": 300, "burn_in": 50}}


def close(folder, output, years=10, paid=PAID, premium=None, own=(), **keys):
    segment = triangle(folder, known(paid, years), premium=premium) | dict(own)
    return run(folder, segment, output=output, **QUICK | keys)


def words(*arguments, status=0):
    return " ".join(rjres(*arguments, status=status).output.split())


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    close(folder, "out")
    return folder


@pytest.fixture
def signed(first, tmp_path):
    shutil.copytree(first, tmp_path, dirs_exist_ok=True)
    rjres("sign", tmp_path / "out", "--by", "Chief Actuary")
    return tmp_path / "out"


def test_signing_records_who_and_when_and_changes_nothing_else(first, signed):
    assert "no cryptographic proof" in words("sign", signed, "--by", "=Reviewer\x1b[2J")
    rjres("sign", signed, "--by", "Chief Actuary")
    files = contents(signed)
    signatures = json.loads(files.pop("signoff.json"))["signatures"]
    assert files == contents(first / "out")
    assert [each["by"] for each in signatures] == ["Chief Actuary", "=Reviewer\\x1b[2J"]
    assert datetime.now(UTC) - datetime.fromisoformat(signatures[0]["at"]) < timedelta(minutes=5)
    assert "is as it was then" in words("verify", signed)
    assert not (signed / ".rjres-work").exists()


@pytest.mark.parametrize(
    "command",
    [
        "run --overwrite",
        "run --overwrite --resume",
        "compare-tails --overwrite",
        "backtest --overwrite --as-of 1995",
    ],
)
def test_a_signed_folder_is_never_overwritten(signed, command):
    name, *options = command.split()
    before = contents(signed)
    said = words(name, signed.parent / "spec.yaml", "--output", signed, *options, status=2)
    assert "was signed by Chief Actuary" in said
    assert contents(signed) == before


def test_a_job_that_resumes_finds_its_signed_run_and_another_reuses_it(signed):
    spec, before = signed.parent / "spec.yaml", contents(signed)
    status = 0 if json.loads(before["manifest.json"])["segments"][0]["status"] == "ok" else 3
    assert "already holds this run" in words("run", spec, "--resume", status=status)
    other = ("--output", signed.parent / "other", "--reuse", signed, "--workers", 1)
    assert "Reused 1 of 1" in words("run", spec, *other, status=status)
    assert contents(signed) == before


def test_a_change_that_the_manifest_vouches_for_still_shows(signed):
    forged = edited(
        signed, signed.parent / "forged", lambda r: scale(r, "segments.0.reserve.mean", 2)
    )
    assert "has been changed since" in words("verify", forged, status=2)
    for command in (("sign", forged, "--by", "Another"), ("diff", signed, forged)):
        assert "manifest has changed since it was signed" in words(*command, status=2)
    (signed / "summary.xlsx").write_bytes(b"saved again")
    assert "has been changed since" in words("verify", signed, status=2)


def test_what_cannot_be_signed(first, tmp_path):
    assert "holds no finished run" in words("sign", tmp_path / "none", "--by", "A", status=2)
    assert list(tmp_path.iterdir()) == []
    assert "--by is blank" in words("sign", first / "out", "--by", " ", status=2)
    incomplete = shutil.copytree(ROOT / "tests/data/format_1/out", tmp_path / "old")
    assert "total is incomplete" in words("sign", incomplete, "--by", "A", status=2)
    (incomplete / "signoff.json").write_text("{}")
    assert "signoff.json is damaged" in words("verify", incomplete, status=2)


def test_previous_prefers_the_signed_run(tmp_path):
    def opened(years):
        results = close(tmp_path, "now", years, previous="runs")
        return results["segments"][0]["movement"]["opening"], results["warnings"]

    signed = close(tmp_path, "runs/a", 8)["segments"][0]["solvency"]["best_estimate"]
    rjres("sign", tmp_path / "runs/a", "--by", "Chief Actuary")
    close(tmp_path, "runs/b", 8, paid=2 * PAID)
    assert opened(9) == (pytest.approx(signed), [])
    later = close(tmp_path, "runs/c", 9)["segments"][0]["solvency"]["best_estimate"]
    opening, (warning,) = opened(10)
    assert opening == pytest.approx(signed)
    assert "passes over c, valued later but not signed" in warning
    rjres("sign", tmp_path / "runs/c", "--by", "Chief Actuary")
    assert opened(10) == (pytest.approx(later), [])


def test_a_run_does_not_differ_from_itself(signed, first):
    said = words("diff", first / "out", signed)
    assert "not signed. B is" in said
    assert "Keys: the same. Data: the same. None of the main figures moved." in said


def test_diff_names_the_keys_the_cells_and_the_movement(tmp_path):
    a = close(tmp_path, "a", 9, premium=PREMIUM)["segments"][0]
    paid, premium = PAID.copy(), PREMIUM.copy()
    paid[2, 3:] += 250
    premium[4] += 1
    own = {"selected": {1996: {"ultimate": 9000, "reason": "a storm"}}}
    own |= {"exclude": [{"calendar": 1990}]}
    b = close(tmp_path, "b", 10, paid, premium, own, solvency={"discount": {"rate": 0.02}})
    said = words("diff", tmp_path / "a", tmp_path / "b")
    cell, diagonal = PAID[2, 3] - PAID[2, 2], b["segments"][0]["by_origin"]
    new = sum(o["latest"] for o in diagonal) - sum(o["latest"] for o in a["by_origin"]) - 250
    then, now = a["reserve"]["mean"], b["segments"][0]["reserve"]["mean"]
    for expected in (
        "motor: solvency.discount.rate was 0.04, and is 0.02",
        "motor: solvency.expense_loading was 0.05, and is 0",
        "selected.1996 was not set, and is {",
        "exclude gains {calendar: 1990}",
        f"only B has 10 cells, adding to {new:,.0f}",
        "1 increment changed, by 250 in all. The largest is origin 1990 at development 4, "
        f"from {cell:,.0f} to {cell + 250:,.0f}",
        "the premium of 1992 differs",
        "The discount curve differs",
        f"motor Mean reserve {then:,.0f} {now:,.0f} {now - then:+,.0f}",
    ):
        assert expected in said


def test_a_key_that_an_earlier_release_lacked_is_no_change(tmp_path):
    shutil.copytree(ROOT / "tests/data/format_1", tmp_path, dirs_exist_ok=True)
    rjres("run", tmp_path / "spec.yaml", "--output", tmp_path / "now", "--workers", 1, status=3)
    said = words("diff", tmp_path / "out", tmp_path / "now")
    assert "run by rjres 0.1.0" in said
    assert "Keys: the same. Data: the same." in said
