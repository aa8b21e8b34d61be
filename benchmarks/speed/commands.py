"""Whole commands, from start-up to the finished folder."""

import json
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from benchmarks.speed.inputs import panel, segment, write_spec, write_table
from benchmarks.speed.measuring import TREES, command, compile_kernels
from validation import ROOT
from validation.release import LAST_RELEASE, checkout
from validation.triangles import sample_path

RUNS = 3


def _segments(output: Path) -> list[dict[str, Any]]:
    return json.loads((output / "results.json").read_bytes())["segments"]


def _afresh(*arguments: object, **options: Any) -> dict[str, float]:
    """A run writes to a folder of its own, so that it finds no fit to reuse."""
    with TemporaryDirectory(prefix="rjres-") as scratch:
        output = ("--output", scratch) if arguments[0] == "run" else ()
        return command(*arguments, *output, **options)


def _worked_close(folder: Path, source: Path = ROOT, tree: str = "ours") -> Path:
    """Its spec, with the close before it run."""
    if not (folder / "configs").exists():
        for name in ("configs", "sample_triangles"):
            shutil.copytree(source / name, folder / name)
        command("run", folder / "configs/close_1996.yaml", tree=tree)
    return folder / "configs/close_1997.yaml"


def _middles(*arguments: object, trees: tuple[str, ...] = TREES) -> dict[str, dict[str, float]]:
    """Each tree's median run. They take turns, so that a change of speed falls on both alike."""
    rounds = [{tree: _afresh(*arguments, tree=tree) for tree in trees} for _ in range(RUNS)]
    return _medians(rounds)


def _medians(rounds: list[dict[str, dict[str, float]]]) -> dict[str, dict[str, float]]:
    return {
        name: sorted((each[name] for each in rounds), key=lambda run: run["seconds"])[RUNS // 2]
        for name in rounds[0]
    }


def _middle(*arguments: object) -> dict[str, float]:
    return _middles(*arguments, trees=("ours",))["ours"]


def four_segments(folder: Path) -> dict[str, Any]:
    """`dynamic` on four published triangles with default settings, in each release."""
    compile_kernels(folder)
    paths = map(sample_path, ("taylor_ashe", "ghana", "merz_wuthrich", "liability"))
    entries = [{"triangle": {"path": str(p), "basis": p.stem.rpartition("_")[2]}} for p in paths]
    found = {}
    for tree in TREES:
        spec = write_spec(folder, entries, model="dynamic")
        found[tree] = command("run", spec, tree=tree)
        sizes = (each["diagnostics"]["ess"] for each in _segments(spec.with_suffix("")))
        found[tree]["effective_draws"] = round(sum(sizes))
    return found


def monthly(folder: Path) -> dict[str, Any]:
    """120 × 120, paid and reported, with the spec that `init` writes."""
    compile_kernels(folder)
    spec, output = folder / "monthly.yaml", folder / "monthly"
    command("init", write_table(folder, 120), "--output", spec)
    found = command("run", spec, "--output", output)
    (result,) = _segments(output)
    models = {each["model"]: each["status"] for each in (result, *result["challengers"])}
    return found | {"models": models, "reported": result["case_reserves"] is not None}


def everyday(folder: Path) -> dict[str, Any]:
    """The short commands, `odp` in each release, and the worked close."""
    compile_kernels(folder)
    table = write_table(folder, 22)
    plain = write_spec(folder, [segment(table)])
    close = "run", _worked_close(folder)
    return {
        "help": _middle("--help"),
        "check": _middle("check", plain),
        "odp": _middles("run", plain),
        "close": _middle(*close),
        "first_close": _afresh(*close, cache=folder / "empty cache"),
    }


def reuse(folder: Path) -> dict[str, Any]:
    """The worked close with other selections, treaties, booked figures and discount rates."""
    spec, first = _worked_close(folder), folder / "first"
    command("run", spec, "--output", first)
    keys = yaml.safe_load(spec.read_bytes())
    keys["solvency"]["discount"]["rate"] = 0.05
    for each in keys["segments"]:
        each["booked"] *= 1.1
    motor, commercial, _, workers = keys["segments"]
    motor["reinsurance"]["quota_share"] = 0.3
    commercial["selected"][1997]["loss_ratio"] = 0.8
    workers["reinsurance"]["adverse_development"]["attachment"] = 18_000
    changed = spec.with_name("changed.yaml")
    changed.write_text(yaml.safe_dump(keys), encoding="utf-8")
    found: dict[str, Any] = {
        "whole": command("run", changed, "--output", folder / "whole"),
        "reused": command("run", changed, "--output", folder / "reused", "--reuse", first),
    }
    whole, reused = (
        re.sub(rb'"sampling_seconds": ?[^,}]*', b"", (folder / name / "results.json").read_bytes())
        for name in found
    )
    sizes = {path: path.stat().st_size for path in first.rglob("*") if path.is_file()}
    fits = sum(size for path, size in sizes.items() if path.parent.name == "fits")
    return found | {"identical": whole == reused, "bytes": sum(sizes.values()), "fit_bytes": fits}


def released_close(folder: Path) -> dict[str, Any]:
    """The last release's own worked close: in that release, in this one, and with `--reuse`."""
    compile_kernels(folder)
    specs = {tree: _worked_close(folder / tree, checkout(LAST_RELEASE), tree) for tree in TREES}

    def one_round() -> dict[str, dict[str, float]]:
        with TemporaryDirectory(prefix="rjres-") as whole:
            return {
                "release": _afresh("run", specs["release"], tree="release"),
                "ours": command("run", specs["ours"], "--output", whole),
                "reused": _afresh("run", specs["ours"], "--reuse", whole),
            }

    return _medians([one_round() for _ in range(RUNS)])


def workers(folder: Path) -> dict[str, Any]:
    """`odp` on the 200 triangles of the backtest panel. One worker and two take turns."""
    compile_kernels(folder)
    spec = write_spec(folder, [panel(folder, 200)], sampler={"draws": 10_000})
    return _medians(
        [{str(n): _afresh("run", spec, "--workers", n) for n in (1, 2)} for _ in range(RUNS)]
    )


def scale(folder: Path, counts: tuple[int, ...] = (200, 2_000)) -> dict[str, Any]:
    """`dynamic` on copies of the panel, on two workers.

    The fits are short, so that whatever grows faster than the number of segments shows plainly.
    """
    compile_kernels(folder)
    keys = {"model": "dynamic", "tail": {"curve": "exponential"}}
    keys["sampler"] = {"chains": 2, "draws": 500, "burn_in": 500}
    specs = {count: write_spec(folder, [panel(folder, count)], **keys) for count in counts}
    return {count: _afresh("run", spec, "--workers", 2) for count, spec in specs.items()}
