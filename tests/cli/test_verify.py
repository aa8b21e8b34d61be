"""A rerun of a folder that another release, or another machine, wrote."""

import copy
import json

import pytest

from rjres import __version__
from tests.release.stored import edited, rerun, scale
from tests.runs import rjres, write_spec

IFRS17 = {"ifrs17": {"confidence": 0.75}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    rjres("run", write_spec(folder, **IFRS17), "--workers", 1)
    return folder / "out"


def rerun_of(finished, folder, change, status, release="0.0.9", **versions):
    """The run as that release might have written it."""

    def edit(run):
        change(run["segments"][0], run["templates"])

    return rerun(edited(finished, folder, edit, rjres=release, **versions), status)


def test_fewer_keys_and_other_words_are_no_difference_in_figures(finished, tmp_path):
    def older(segment, templates):
        del segment["tail_reserve"], segment["solvency"]["capital"][1], templates[0]
        segment["warnings"] = ["Put another way."]

    report = rerun_of(finished, tmp_path / "old", older, 0)
    assert f"written by rjres 0.0.9, and this is {__version__}" in report
    assert "the same figures" in report
    assert "such as segments[motor].warnings" in report


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (lambda s, t: s["solvency"].update(scr=1.0), "segments[motor].solvency.scr"),
        (lambda s, t: s["solvency"].update(scr=None), "segments[motor].solvency.scr"),
        (lambda s, t: s["cash_flows"].pop(), "segments[motor].cash_flows"),
        (lambda s, t: s["by_origin"][0].update(origin="1900"), "by_origin[1900]"),
        (lambda s, t: t[-1]["cells"].update({"R0010/C0050": 1.0}), "R0010/C0050"),
    ],
)
def test_another_figure_may_be_a_correction(finished, tmp_path, change, place):
    report = rerun_of(finished, tmp_path / "old", change, 2)
    assert place in report
    assert "A correction since that release may explain" in report


def test_within_one_release_no_correction_is_blamed(finished, tmp_path):
    report = rerun_of(
        finished, tmp_path / "own", lambda s, t: s.update(dispersion=1.0), 2, __version__
    )
    assert "dispersion" in report
    assert "correction" not in report
    assert "written by" not in report


def test_a_tie_in_the_ranks_is_no_difference_but_another_r_hat_is(finished, tmp_path):
    def scaled(by):
        return lambda s, t: s["diagnostics"].update(rhat=s["diagnostics"]["rhat"] * by)

    assert "the same figures" in rerun_of(finished, tmp_path / "tie", scaled(1 + 1.7e-5), 0)
    assert "diagnostics.rhat" in rerun_of(finished, tmp_path / "other", scaled(1.01), 2)


@pytest.fixture(scope="module")
def parted(tmp_path_factory):
    """The results of the same spec from other chains, as another processor might give them."""
    folder = tmp_path_factory.mktemp("parted")
    rjres("run", write_spec(folder, seed=1, **IFRS17), "--workers", 1)
    return json.loads((folder / "out/results.json").read_bytes()) | {"seed": 0}


def test_other_chains_agree_on_another_processor_but_not_on_this(finished, parted, tmp_path):
    there = edited(finished, tmp_path / "there", lambda run: run.update(parted), processor="other")
    report = rerun(there)
    assert "The rerun agrees within Monte Carlo error" in report
    assert "The run had processor other" in report
    assert "same figures" not in report
    here = edited(finished, tmp_path / "here", lambda run: run.update(parted))
    assert "The rerun differs" in rerun(here, 2)


@pytest.mark.parametrize(
    ("chains", "place", "by"),
    [
        ("same", "segments.0.reserve.mean", 1 + 1e-6),
        ("same", "segments.0.solvency.risk_margin", 1 + 1e-6),
        ("same", "portfolio.solvency.scr", 1 + 1e-6),
        ("other", "segments.0.benchmarks.mack.sd", 1 + 1e-6),
        ("other", "segments.0.by_origin.3.latest", 1 + 1e-6),
        ("other", "segments.0.solvency.best_estimate", 1.05),
        ("other", "portfolio.solvency.best_estimate", 1.05),
        ("other", "segments.0.solvency.scr", 1.5),
    ],
)
def test_another_processor_excuses_no_changed_figure(finished, parted, tmp_path, chains, place, by):
    def edit(run):
        run.update(copy.deepcopy(parted) if chains == "other" else {})
        scale(run, place, by)

    report = rerun(edited(finished, tmp_path / "out", edit, processor="other"), 2)
    assert "The rerun differs in 1 entries" in report
    assert f".{place.rpartition('.')[2]}: stored" in report


def test_the_totals_draws_may_be_paired_otherwise_on_another_processor(finished, tmp_path):
    def paired(*others):
        def edit(run):
            for place in ("reserve.skewness", "solvency.scr", *others):
                scale(run, f"portfolio.{place}", 1 + 1e-6)

        return edited(finished, tmp_path / f"{len(others)}", edit, processor="other")

    assert "agrees within Monte Carlo error" in rerun(paired())
    assert "differs in 1 entries. portfolio.reserve.mean" in rerun(paired("reserve.mean"), 2)
