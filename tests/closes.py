"""Small closes, run through the command, and the triangles that they are run on."""

import csv

import numpy as np
from click.testing import CliRunner

from rjres.cli.main import main
from tests.runs import figures, rjres, write_spec
from tests.support import ROOT

TERMS = {"discount": {"rate": 0.04}, "expense_loading": 0.05}
SHARES = np.array([0.35, 0.25, 0.16, 0.1, 0.07, 0.04, 0.02, 0.01])


def commercial_auto():
    """Group 1538's cumulative paid and reported claims at the end of 1997, and its premium."""
    paid, reported, premium = np.full((10, 10), np.nan), np.full((10, 10), np.nan), np.zeros(10)
    with (ROOT / "sample_triangles/schedule_p_1538.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["line"] == "commercial_auto":
                place = int(row["accident year"]) - 1988, int(row["development"]) - 1
                paid[place], reported[place] = row["paid"], row["reported"]
                premium[place[0]] = row["premium"]
    return paid, reported, premium


def known(square, diagonals=None):
    """The cells of a square that are known after that many calendar periods."""
    diagonals = diagonals or len(square)
    seen = np.add.outer(*map(np.arange, square.shape)) < diagonals
    return np.where(seen, square, np.nan)[:diagonals, :diagonals]


def triangle(folder, paid, first=1988, ages=None, name="claims.csv", premium=None, reported=None):
    """Writes cumulative amounts as a long table, and gives a segment's keys for it."""
    columns = {"paid": paid, "reported": reported}
    columns["premium"] = None if premium is None else np.outer(premium, np.ones(paid.shape[1]))
    columns = {key: values for key, values in columns.items() if values is not None}
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["origin", "development", *columns])
        for i, j in np.argwhere(~np.isnan(paid)):
            age = j + 1 if ages is None else ages[j]
            writer.writerow([first + i, age, *(values[i, j] for values in columns.values())])
    keys = {"triangle": {"path": name, "basis": "cumulative", "value": "paid"}}
    if premium is not None:
        keys["triangle"]["premium"] = "premium"
    return keys | ({} if reported is None else {"reported": {"value": "reported"}})


def run(folder, *segments, status=0, **keys):
    """The results of a run or, if it is to be refused, its message."""
    segments = [{"name": "motor", "line_of_business": 4} | segment for segment in segments]
    spec = write_spec(folder, *segments, **{"solvency": TERMS} | keys)
    if status:
        return " ".join(rjres("run", spec, "--quiet", status=status).stderr.split())
    # The chains are too short to be held to the convergence rule, which is not the subject here.
    result = CliRunner().invoke(
        main,
        ["run", str(spec), "--workers=1", "--quiet", "--overwrite"],
        env={"RJRES_TRACEBACK": "1"},
    )
    assert result.exit_code in (0, 3), (result.output, result.exception)
    results = figures(folder / keys.get("output", "out"))
    assert [each["error"] for each in results["segments"] if each["error"]] == []
    return results


def one(folder, segment, **keys):
    return run(folder, segment, **keys)["segments"][0]


def draws(folder, name="motor"):
    with np.load(folder / "out/draws" / f"{name}.npz") as stored:
        return dict(stored)


def cautions(segment):
    return {caution["topic"]: caution for caution in segment["cautions"]}


def present_value(amounts, rate=0.04, loading=0.05):
    """Of yearly amounts, paid in mid-year."""
    return (1 + loading) * sum(a / (1 + rate) ** (t + 0.5) for t, a in enumerate(amounts))


def reruns(folder):
    return "same figures" in rjres("verify", folder / "out", "--rerun", "--workers", 1).stdout
