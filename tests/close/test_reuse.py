"""Stored fits: what is reused, what is not, and that the figures cannot tell."""

import hashlib
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import rjres as package
from rjres.cli.main import main
from rjres.close import segment as closing
from rjres.fitting import fits, sampling
from tests.closes import commercial_auto, known, triangle
from tests.runs import contents, figures, rjres, segment, write_spec

PAID, REPORTED, PREMIUM = commercial_auto()
PAID, REPORTED, PREMIUM = known(PAID, 5), known(REPORTED, 5), PREMIUM[:5]
KEYS = {
    "sampler": {"chains": 2, "draws": 4_000, "burn_in": 100},
    "tail": {"curve": "exponential"},
    "solvency": {"discount": {"rate": 0.03}},
}
JUDGED = {
    "selected": {1992: {"method": "bornhuetter_ferguson", "loss_ratio": 0.85, "reason": "Pricing"}},
    "booked": 9_000,
    "reinsurance": {
        "quota_share": 0.2,
        "adverse_development": {"attachment": 7_000, "limit": 900},
    },
    "solvency": {"discount": {"rate": 0.05}},
}


def close(folder, output, *options, paid=PAID, own=(), **keys):
    """Gives what the run said."""
    data = triangle(folder, paid, premium=PREMIUM, reported=REPORTED)
    spec = write_spec(folder, {"name": "motor"} | data | dict(own), **KEYS | keys)
    words = "run", spec, "--output", folder / output, "--workers", 1, *options
    result = CliRunner().invoke(main, list(map(str, words)), env={"RJRES_TRACEBACK": "1"})
    # The chains are too short to be held to the convergence rule.
    assert result.exit_code in (0, 3), (result.output, result.exception)
    return result.stderr


def sources(folder):
    (entry,) = json.loads((folder / "manifest.json").read_bytes())["segments"]
    return sorted(entry["fits"].values())


def assert_same(one, other):
    assert figures(one) == figures(other)
    assert contents(one / "chains") == contents(other / "chains")
    assert contents(one / "draws") == contents(other / "draws")


def fits_alone(folder, copy):
    """A copy without its results, so that an unchanged segment must be closed again."""
    return shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("results.json"))


def forbid(monkeypatch, module, name):
    monkeypatch.setattr(module, name, lambda *_: pytest.fail(f"{name} was called"))


@pytest.fixture(scope="module", autouse=True)
def no_workbook():
    """It is most of a small run's time, and is made from results.json's records."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rjres.runner.run.write_workbook", lambda *_: None)
        yield


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    close(folder, "out")
    return folder / "out"


def test_judgement_treaties_and_the_curve_need_no_chain(first, tmp_path, monkeypatch):
    close(tmp_path, "fresh", own=JUDGED)
    forbid(monkeypatch, sampling, "_perform")
    assert f"Reused 1 of 1 fits from {first}" in close(
        tmp_path, "again", "--reuse", first, own=JUDGED
    )
    assert_same(tmp_path / "again", tmp_path / "fresh")
    assert figures(tmp_path / "again") != figures(first)
    assert contents(tmp_path / "again/fits") == contents(first / "fits")
    rjres("verify", tmp_path / "again")


def test_the_dynamic_models_draws_are_stored_too(tmp_path, monkeypatch):
    keys = {"model": "dynamic", "tail": {"curve": "average", "extra_periods": 2}}
    keys["sampler"] = {"chains": 2, "draws": 2_000, "burn_in": 100}
    inflated = {"inflation": {"past": 0.05, "future": 0.02}}
    close(tmp_path, "first", own=inflated, **keys)
    close(tmp_path, "fresh", own=JUDGED | inflated, **keys)
    forbid(monkeypatch, sampling, "_perform")
    close(tmp_path, "again", "--reuse", tmp_path / "first", own=JUDGED | inflated, **keys)
    assert_same(tmp_path / "again", tmp_path / "fresh")


def test_overwrite_reuses_its_own_folder_and_drops_fits_that_are_no_longer_used(first, tmp_path):
    shutil.copytree(first, tmp_path / "out")
    assert "Reused 1 of 1" in close(tmp_path, "out", "--overwrite", own=JUDGED)
    assert "Reused 0 of 1" in close(tmp_path, "out", "--overwrite", seed=1)
    assert not contents(tmp_path / "out/fits").keys() & contents(first / "fits").keys()
    package.run(tmp_path / "spec.yaml", output=tmp_path / "api", workers=1, reuse=tmp_path / "out")
    assert sources(tmp_path / "api") == ["reused"]


@pytest.mark.parametrize(
    "change",
    [
        {"paid": PAID + (np.arange(25).reshape(5, 5) == 20)},
        {"own": {"exclude": [{"origin": 1989, "development": 3}]}},
        {"own": {"earned": {1992: 0.5}}},
        {"priors": {"row_cv": 0.2}},
        {"tail": {"curve": "exponential", "extra_periods": 1}},
        {"sampler": KEYS["sampler"] | {"burn_in": 101}},
    ],
    ids=["a cell", "exclude", "earned", "priors", "tail", "sampler"],
)
def test_what_a_fit_depends_on_makes_it_again(first, tmp_path, change):
    close(tmp_path, "out", "--reuse", first, **change)
    # An exclusion's effect is measured against the fit without it, which is the first close's.
    without = ["reused"] if "exclude" in change.get("own", {}) else []
    assert sources(tmp_path / "out") == ["made", *without]


def test_a_quarterly_close_with_every_key_on_is_the_same_reused(tmp_path, monkeypatch):
    ages, rng = np.arange(1, 15), np.random.default_rng(0)
    whole = (rng.gamma(30, 30, (4, 14)) * 0.75**ages * np.minimum(ages, 4)).cumsum(axis=1)

    def run(output, quarters, *options, ceded=0.3, **keys):
        paid = np.where(ages + 4 * np.arange(4)[:, None] <= quarters, whole, np.nan)[:, :quarters]
        data = triangle(tmp_path, paid, 2022, 3 * ages, premium=[8e3] * 4, reported=1.2 * paid)
        own = {
            "large_losses": [{"origin": 2023, "development": 9, "paid": 300, "reason": "Fire"}],
            "selected": {2024: {"ultimate": 9_000 * (1 + ceded), "reason": "Pricing"}},
            "reinsurance": {"quota_share": {2024: ceded, 2025: 0.5}},
            "inflation": {"past": 0.05, "future": 0.02},
            "tail": {"factor": 1.04, "extra_periods": 4, "reason": f"Market {ceded}"},
            "dump": ["row"],
        }
        keys |= {"challengers": ["dynamic"], "sampler": {"chains": 2, "draws": 100, "burn_in": 40}}
        spec = write_spec(tmp_path, data | own, **keys)
        arguments = "run", spec, "--output", tmp_path / output, "--workers", 1, *options
        return rjres(*arguments, status=3).stderr

    run("march", 13)
    run("june", 14, previous="march")
    run("fresh", 14, previous="march", ceded=0.1)
    forbid(monkeypatch, fits, "fit_model")
    said = run("again", 14, "--reuse", tmp_path / "june", previous="march", ceded=0.1)
    assert "Reused 10 of 10" in said
    assert "Their draws were simulated again for claims (odp)" in said
    assert_same(tmp_path / "again", tmp_path / "fresh")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def rehash(folder):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    for name, content in contents(folder).items():
        if name in manifest["outputs"]:
            manifest["outputs"][name] = hashlib.sha256(content).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(("suffix", "source"), [("json", "made"), ("npz", "redrawn")])
@pytest.mark.parametrize("harm", ["a byte", "missing", "cut short", "another's", "a pickle"])
def test_a_damaged_or_foreign_file_is_never_used(first, tmp_path, suffix, source, harm):
    """The last three are entered in the manifest, so that only their content gives them away."""
    folder = fits_alone(first, tmp_path / "harmed")
    (path,) = folder.glob(f"fits/*.{suffix}")
    content = path.read_bytes()
    if harm == "a byte":
        path.write_bytes(content[:-50] + bytes([content[-50] ^ 1]) + content[-49:])
    elif harm == "missing":
        path.unlink()
    else:
        content = content[: len(content) // 2]
        if harm == "another's":
            close(tmp_path, "other", seed=1)
            content = next(tmp_path.glob(f"other/fits/*.{suffix}")).read_bytes()
        elif harm == "a pickle":
            trap = np.array([Trap(tmp_path / "sprung")])
            np.savez(
                file := io.BytesIO(), **dict.fromkeys(["reserve:shape", "reserve:values"], trap)
            )
            content = file.getvalue()
        path.write_bytes(content)
        rehash(folder)
    said = close(tmp_path, "out", "--reuse", folder)
    assert sources(tmp_path / "out") == [source]
    assert (str(path) in said) == (harm in ("a byte", "missing"))
    assert not (tmp_path / "sprung").exists()
    assert_same(tmp_path / "out", first)


@pytest.mark.parametrize("other", ["code", "version"])
def test_a_fit_by_other_code_or_another_version_is_made_again(first, tmp_path, monkeypatch, other):
    from rjres.runner.store import fits as stored

    unchanged = stored.maker()
    code = shutil.copytree(stored._PACKAGE, tmp_path / "rjres")
    monkeypatch.setattr(stored, "_PACKAGE", code)
    for cached in ("maker", "source_hash"):
        monkeypatch.setattr(stored, cached, getattr(stored, cached).__wrapped__)
    assert stored.maker() == unchanged
    if other == "code":
        with (code / "models/odp/process.py").open("a") as file:
            file.write("\n")
    else:
        versions = stored.arithmetic_versions() | {"numpy": "1.0"}
        monkeypatch.setattr(stored, "arithmetic_versions", lambda: versions)
    assert "Reused 0 of 1" in close(tmp_path, "out", "--reuse", first, own=JUDGED)


def test_an_unchanged_segment_is_not_closed_again(first, tmp_path, monkeypatch):
    forbid(monkeypatch, closing, "close_main_model")
    said = close(tmp_path, "out", "--reuse", first)
    assert "Reusing 1 of 1 segments" in said
    assert sources(tmp_path / "out") == ["reused"]
    before, after = contents(first), contents(tmp_path / "out")
    assert {name for name in before if before[name] != after[name]} == {"manifest.json"}
    assert not (tmp_path / "out/chains/motor.nc").samefile(first / "chains/motor.nc")
    rjres("verify", tmp_path / "out")


@pytest.mark.parametrize("other", ["closing code", "processor", "results", "draws", "challenger"])
def test_a_segment_that_might_differ_is_closed_again(first, tmp_path, monkeypatch, other):
    from rjres.runner.store import fits as stored

    folder = shutil.copytree(first, tmp_path / "earlier")
    results, manifest = folder / "results.json", folder / "manifest.json"
    if other == "closing code":
        code = shutil.copytree(stored._PACKAGE, tmp_path / "rjres")
        with (code / "solvency/margin.py").open("a") as file:
            file.write("\n")
        monkeypatch.setattr(stored, "_PACKAGE", code)
        monkeypatch.setattr("rjres.runner.store.jobs.source_hash", stored.source_hash.__wrapped__)
    elif other == "processor":
        content = json.loads(manifest.read_bytes())
        content["versions"]["processor"] = "another"
        manifest.write_text(json.dumps(content))
    elif other == "draws":
        (folder / "draws/motor.npz").write_bytes(b"")
    else:
        content = json.loads(results.read_bytes())
        failed = {"status": "failed", "model": "dynamic", "error": "It ran out of memory."}
        change = {"challengers": [failed]} if other == "challenger" else {"model_mean": 1.0}
        content["segments"][0] |= change
        results.write_text(json.dumps(content))
        if other == "challenger":
            rehash(folder)
    said = close(tmp_path, "out", "--reuse", folder)
    assert "Reusing" not in said
    assert "Reused 1 of 1 fits" in said
    assert_same(tmp_path / "out", first)


def test_a_cover_of_earlier_origins_has_its_draws_simulated_again_only_once(tmp_path, monkeypatch):
    cover = {"attachment": 3_000, "limit": 2_000, "last_origin": 1990}
    own = {"reinsurance": {"adverse_development": cover}}
    earlier = triangle(tmp_path, known(PAID, 4), premium=PREMIUM[:4])
    spec = write_spec(tmp_path, {"name": "motor"} | earlier | own, **KEYS)
    package.run(spec, output=tmp_path / "last", workers=1)
    passes, final_chains = [], fits.Fits._final_chains
    monkeypatch.setattr(
        fits.Fits, "_final_chains", lambda *given: passes.append(1) or final_chains(*given)
    )
    close(tmp_path, "out", own=own, previous="last")
    assert figures(tmp_path / "out")["segments"][0]["movement"]["net"]
    assert passes == [1]


def test_a_rerun_fits_afresh(first, monkeypatch):
    made, fit_model = [], fits.fit_model
    monkeypatch.setattr(fits, "fit_model", lambda *given: made.append(1) or fit_model(*given))
    assert "the same figures" in rjres("verify", first, "--rerun", "--workers", 1).stdout
    assert made == [1]


def test_workers_reuse_each_segments_own_fits(tmp_path):
    segments = [segment(name, challengers=["lognormal"]) for name in "abcd"]
    rjres("run", write_spec(tmp_path, *segments), "--workers", 1)
    before = figures(tmp_path / "out")["segments"]
    segments[1]["priors"] = {"row_cv": 0.2}
    said = rjres("run", write_spec(tmp_path, *segments), "--overwrite", "--workers", 2).stderr
    assert "Reusing 3 of 4 segments" in said
    assert "Reused 6 of 8" in said
    assert "Fitted anew for b (odp) and b (lognormal)" in said
    after = figures(tmp_path / "out")["segments"]
    assert [one == other for one, other in zip(before, after, strict=True)] == [1, 0, 1, 1]


def test_fits_at_most_double_the_folder(tmp_path):
    keys = {"sampler": {"draws": 2_000, "burn_in": 100}, "tail": {"curve": "exponential"}}
    rjres("run", write_spec(tmp_path, segment("long", "liability"), **keys), "--workers", 1)
    sizes = {name: len(content) for name, content in contents(tmp_path / "out").items()}
    stored = sum(size for name, size in sizes.items() if name.startswith("fits/"))
    assert 0 < stored <= sizes["chains/long.nc"] + sizes["draws/long.npz"]


def test_reuse_refuses_a_folder_that_holds_no_run(tmp_path):
    said = rjres("run", write_spec(tmp_path), "--reuse", tmp_path / "nowhere", status=2).stderr
    assert "--reuse" in said
    assert "nowhere holds no finished run" in said
    assert not (tmp_path / "out").exists()
