"""The manual's figures of speed, from what `python -m benchmarks.speed` stored."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from validation.figures import Entry, stored

_Entries = Iterator[tuple[str, Entry]]
_CASES = {
    "odp": "`odp`, choosing among four curves (the default)",
    "odp, one curve": "`odp`, one curve",
    "dynamic": "`dynamic`, paid claims",
    "dynamic, reported": "`dynamic`, paid and reported claims",
    "piecewise": "`piecewise`",
    "lognormal": "`lognormal`, one curve",
    "shifted_lognormal": "`shifted_lognormal`",
}
_NAMES = (
    "machine", "rates", "ratios", "odp_to_chainladder", "one_curve_to_chainladder",
    "dynamic_to_chainladder", "dynamic_to_bootstrap", "reported_to_paid", "odp_to_release",
    "dynamic_to_release", "capital", "segments", "segments_to_release", "monthly", "commands",
    "close_seconds", "first_close_seconds", "workers", "two_workers", "published",
    "joint_to_published", "peer", "dynamic_to_peer", "reading", "books", "reuse", "reuse_share",
    "reuse_figures", "reuse_size", "ledgers", "close", "scale", "release_ratios",
    "release_capital", "odp_command_to_release",
)  # fmt: skip


def entries() -> dict[str, Entry]:
    """The tables, and the figures that sentences quote."""
    found = stored("speed")
    parts = {
        "machine": lambda words: [("machine", words)],
        "samplers": _samplers,
        "books": _books,
        "capital": _capital,
        "segments": _segments,
        "monthly": _monthly,
        "commands": _commands,
        "reuse": _reuse,
        "close": _close,
        "workers": _workers,
        "scale": _scale,
        "published": _published,
        "peer": _peer,
        "reading": _reading,
        "ledgers": _ledgers,
    }
    measured = dict(entry for part in found for entry in parts[part](found[part]))
    return dict.fromkeys(_NAMES) | measured | {"targets": _targets(found)}


def _targets(found: dict[str, Any]) -> Entry:
    """Each is a ratio of two figures from one part, or a single run's own figure."""

    def ratio(over: str, under: str, key: str = "seconds") -> Callable[[Any], float]:
        return lambda runs: runs[over][key] / runs[under][key]

    def capital(case: str) -> Callable[[Any], float]:
        return lambda runs: (
            _for_one_percent(runs["ours"][case]) / _for_one_percent(runs["release"][case])
        )

    scr = "CPU time for a 1% error in `dynamic`'s SCR, over release 0.2.0's"
    many = "2,000 segments over 200"
    targets: list[tuple[str, str, Callable[[Any], float], str, float]] = [
        ("Release 0.2.0's worked close, over its time there", "close", ratio("ours", "release"),
         "At most", 0.7),
        ("The same with `--reuse`, over the whole run", "close", ratio("reused", "ours"),
         "At most", 0.333),
        (f"{scr}: paid", "capital", capital("dynamic"), "At most", 0.5),
        ("The same with reported claims", "capital", capital("dynamic, reported"), "At most", 0.5),
        ("200 segments, one worker's time over two's", "workers", ratio("1", "2"), "At least", 1.8),
        (f"{many}: time", "scale", ratio("2000", "200"), "At most", 11),
        (f"{many}: memory", "scale", ratio("2000", "200", "megabytes"), "At most", 2),
        ("120 × 120: seconds", "monthly", lambda run: run["seconds"], "At most", 90),
        ("120 × 120: GB", "monthly", lambda run: run["megabytes"] / 1000, "At most", 1.5),
        ("120 × 120: models that did not converge", "monthly",
         lambda run: sum(status != "ok" for status in run["models"].values()), "At most", 0),
    ]  # fmt: skip
    rows = [["Measure", "Target", "Measured", "Met"]]
    for title, part, figure, bound, limit in targets:
        outcome = ["not measured", ""]
        if part in found:
            value = figure(found[part])
            is_met = value <= limit if bound == "At most" else value >= limit
            outcome = [f"{value:.3g}", "yes" if is_met else "no"]
        rows.append([title, f"{bound} {limit}", *outcome])
    return rows


def _times(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 9.95 else 1 if ratio >= 1.95 else 2}f}"


def _span(ratios: Iterable[float]) -> str:
    ordered = sorted(ratios)
    return " to ".join(dict.fromkeys(map(_times, (ordered[0], ordered[-1]))))


def _rate(each: dict[str, Any]) -> str:
    return f"{each['rate']:,}" + ("" if each["converged"] else " (not converged)")


def _books(found: dict[str, Any]) -> _Entries:
    rows = [
        [
            line.replace("_", " ").capitalize(),
            _rate(paid),
            _rate(both),
            _times(both["rate"] / paid["rate"]),
        ]
        for line, (paid, both) in found.items()
    ]
    yield "books", [["Effective draws a CPU second", "Paid alone", "With reported", "Ratio"], *rows]


def _samplers(found: dict[str, Any]) -> _Entries:
    sizes = list(found["chainladder"])
    shapes = [f"{size} × {size}" for size in sizes]

    def rates(case: str, tree: str = "ours") -> dict[str, float]:
        return {size: each["rate"] for size, each in found[tree][case].items()}

    def ratios(case: str, others: dict[str, float]) -> list[float]:
        return [rates(case)[size] / others[size] for size in sizes]

    rows = [
        [_CASES[case], *map(_rate, by_size.values())] for case, by_size in found["ours"].items()
    ]
    for name, title in (
        ("chainladder", "chainladder-python's bootstrap"),
        ("bootstrap", "rjres's own bootstrap, totals by origin only"),
    ):
        rows.append([title, *(f"{found[name][size]:,}" for size in sizes)])
    yield "rates", [["Effective draws a CPU second", *shapes], *rows]

    compared = {
        "odp_to_chainladder": ("odp", found["chainladder"], "chainladder-python's bootstrap"),
        "one_curve_to_chainladder": (
            "odp, one curve", found["chainladder"], "chainladder-python's bootstrap",
        ),
        "dynamic_to_chainladder": (
            "dynamic", found["chainladder"], "chainladder-python's bootstrap",
        ),
        "dynamic_to_bootstrap": ("dynamic", found["bootstrap"], "rjres's own bootstrap"),
        "reported_to_paid": ("dynamic, reported", rates("dynamic"), "Paid claims alone"),
        "odp_to_release": ("odp", rates("odp", "release"), "Release 0.2.0"),
        "dynamic_to_release": ("dynamic", rates("dynamic", "release"), "Release 0.2.0"),
        "reported_to_release": (
            "dynamic, reported", rates("dynamic, reported", "release"), "Release 0.2.0",
        ),
    }  # fmt: skip
    tables = {
        key: [["The rate of", "Over that of", *shapes]] for key in ("ratios", "release_ratios")
    }
    for name, (case, others, title) in compared.items():
        table = tables["release_ratios" if name.endswith("release") else "ratios"]
        table.append([_CASES[case], title, *map(_times, ratios(case, others))])
        yield name, _span(ratios(case, others))
    yield from tables.items()


def _for_one_percent(run: dict[str, float]) -> float:
    return run["seconds"] * (run["error"] / 0.01) ** 2


def _capital(found: dict[str, Any]) -> _Entries:
    for name, tree in (("capital", "ours"), ("release_capital", "release")):
        rows = [
            [_CASES[case], f"{r['seconds']:.1f}", f"{r['error']:.2%}", f"{_for_one_percent(r):.1f}"]
            for case, r in found[tree].items()
        ]
        yield name, [["Model", "CPU seconds", "Error of the SCR", "CPU seconds for 1%"], *rows]


_COSTS = ["Seconds", "CPU seconds", "Peak MB"]


def _costs(run: dict[str, Any]) -> list[str]:
    return [f"{run['seconds']:.1f}", f"{run['cpu_seconds']:.1f}", f"{run['megabytes']:,}"]


def _segments(found: dict[str, Any]) -> _Entries:
    rates = {tree: run["effective_draws"] / run["cpu_seconds"] for tree, run in found.items()}
    rows = [
        [title, *_costs(found[tree]), f"{found[tree]['effective_draws']:,}", f"{rates[tree]:,.0f}"]
        for tree, title in (("ours", "This release"), ("release", "Release 0.2.0"))
    ]
    yield "segments", [["Four segments", *_COSTS, "Effective draws", "A CPU second"], *rows]
    yield "segments_to_release", _times(rates["ours"] / rates["release"])


def _monthly(run: dict[str, Any]) -> _Entries:
    data = "paid and reported" if run["reported"] else "paid alone"
    statuses = ", ".join(f"`{model}` {status}" for model, status in run["models"].items())
    yield (
        "monthly",
        [["Triangle", *_COSTS, "Status"], [f"120 × 120, {data}", *_costs(run), statuses]],
    )


def _commands(found: dict[str, Any]) -> _Entries:
    runs = {
        "The worked close": found["close"],
        "The same as a first run, which compiles the models": found["first_close"],
        "`odp` with default settings, 22 × 22": found["odp"]["ours"],
        "`rjres check`, 22 × 22": found["check"],
        "`rjres --help`": found["help"],
    }
    yield (
        "commands",
        [["Command", *_COSTS], *([title, *_costs(run)] for title, run in runs.items())],
    )
    ours, release = (found["odp"][tree]["seconds"] for tree in ("ours", "release"))
    yield "odp_command_to_release", _times(ours / release)
    yield "close_seconds", f"{found['close']['seconds']:.0f}"
    yield "first_close_seconds", f"{found['first_close']['seconds']:.0f}"


def _reuse(found: dict[str, Any]) -> _Entries:
    whole, reused = (found[run]["cpu_seconds"] for run in ("whole", "reused"))
    yield "reuse", f"{reused:.1f} CPU seconds in place of {whole:.1f}"
    yield "reuse_share", f"{reused / whole:.0%}"
    yield "reuse_figures", "identical" if found["identical"] else "DIFFERENT"
    yield "reuse_size", f"{found['bytes'] / 1e6:.0f} MB, of which {found['fit_bytes'] / 1e6:.0f} MB"


def _close(found: dict[str, Any]) -> _Entries:
    titles = {"release": "Release 0.2.0", "ours": "This release", "reused": "With `--reuse`"}
    rows = ([title, *_costs(found[name])] for name, title in titles.items())
    yield "close", [["Release 0.2.0's worked close", *_COSTS], *rows]


def _scale(found: dict[str, Any]) -> _Entries:
    rows = ([f"{int(count):,}", *_costs(run)] for count, run in found.items())
    yield "scale", [["Segments", *_COSTS], *rows]


def _workers(found: dict[str, Any]) -> _Entries:
    yield "workers", [["Workers", *_COSTS], *([n, *_costs(run)] for n, run in found.items())]
    yield "two_workers", f"{found['1']['seconds'] / found['2']['seconds']:.2f}"


def _published(found: dict[str, Any]) -> _Entries:
    rows = [
        [f"`{c}`", f"{r['joint']:,}", f"{r['published']:,}", _times(r["joint"] / r["published"])]
        for c, r in found.items()
    ]
    yield "published", [["Curve", "Joint jump", "The paper's sampler", "Ratio"], *rows]
    yield "joint_to_published", _span(r["joint"] / r["published"] for r in found.values())


def _peer(found: dict[str, Any]) -> _Entries:
    rows = [
        [f"Changing settlement rate, NumPyro {found['numpyro']}", f"{found['rate']:,}"],
        [_CASES["dynamic"], f"{found['dynamic']:,}"],
    ]
    yield "peer", [["Model", "Effective draws a CPU second"], *rows]
    yield "dynamic_to_peer", _times(found["dynamic"] / found["rate"])


def _reading(found: dict[str, Any]) -> _Entries:
    rows = [
        [
            name,
            run["file_megabytes"],
            f"{run['cpu_seconds']:.1f}",
            _times(run["cpu_seconds"] / run["plain_seconds"]),
            run["megabytes"],
        ]
        for name, run in found.items()
    ]
    yield "reading", [["CSV", "MB", "CPU seconds", "Times a `csv.reader` pass", "Peak MB"], *rows]


def _ledgers(found: dict[str, Any]) -> _Entries:
    rows = [
        [
            name,
            f"{run['file_megabytes']:,}",
            f"{run['seconds']:.1f}",
            _times(run["seconds"] / run["bare_seconds"]),
            f"{run['cpu_seconds']:.1f}",
            _times(run["cpu_seconds"] / run["bare_cpu_seconds"]),
            f"{run['megabytes']:,}",
        ]
        for name, run in found.items()
    ]
    bare = "Times a bare `GROUP BY`"
    yield "ledgers", [["Ledger", "MB", "Seconds", bare, "CPU seconds", bare, "Peak MB"], *rows]
