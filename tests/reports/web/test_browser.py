"""The pages as Chromium draws them, against results.json and the spec that made them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import yaml

from rjres.reports.web import write_review
from rjres.results.reading import read_results
from rjres.results.triangle_record import triangle_from
from rjres.triangle.exclusions import Exclusion, exclude
from tests.reports.books import RATE, cumulative
from tests.reports.web.browser import chromium, needs_chromium
from tests.runs import QUICK, figures, rjres, segment, write_spec

pytestmark = needs_chromium

AWKWARD = (
    '</script><img src=x onerror="window.ran=1"><!--',
    "\"'><b>{a} {b|c} {@0} $title ${x} &amp; \\u0041",
    "__proto__",
)
TABS = (
    "bridge ultimates development tail paid-link-ratios reported-link-ratios residuals "
    "actual-against-expected judgements warnings"
)
ARROW_RIGHT, ARROW_DOWN, ENTER, TAB = "\ue014", "\ue015", "\ue007", "\ue004"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture
def browser(session):
    """Whatever a test does, the page logs no error and asks for nothing but itself."""
    yield session
    assert session.console() == []
    assert session.requests() == [session.driver.current_url.partition("#")[0]]


def shows(text, value, half_unit=0.5):
    """Whether the text is that figure, rounded to a whole unit or finer."""
    scale = 100 if text.endswith("%") else 1
    digits = text.replace(",", "").rstrip("%")
    error = abs(float(digits) - scale * value)
    return error <= min(half_unit, 0.5 * 10 ** -len(digits.partition(".")[2])) * (1 + 1e-6)


def tiles(browser):
    return dict(zip(browser.each(".tiles dt"), browser.each(".tiles dd"), strict=True))


def test_the_list_has_every_segment_in_the_runs_currency(browser, closed, results):
    browser.open(closed[0] / "review.html")
    rows = browser.table()
    assert list(rows)[:6] == [each["name"] for each in results["segments"]]
    for each in results["segments"][:4]:
        row, rate = rows[each["name"]], RATE if each["currency"] == "PLN" else 1
        assert row["Status"] == each["status"].replace("_", " ")
        assert shows(row["Mean reserve"], rate * each["reserve"]["mean"])
        assert shows(row["Chain ladder"], rate * each["benchmarks"]["chain_ladder"]["mean"])
        assert shows(row["Claims provision"], rate * each["solvency"]["best_estimate"])
        assert shows(row["One-year SCR, net"], rate * (each["net"] or each)["solvency"]["scr"])
        assert shows(row["Percentile of the booked"], each["booked"]["percentile"])
    assert (rows["cyber"]["Mean reserve"], rows["cyber"]["Outside the total"]) == ("", "IBNR")
    assert shows(rows["cyber"]["Its mean"], results["segments"][4]["reserve"]["mean"])
    assert (rows["empty"]["Status"], rows["empty"]["Mean reserve"]) == ("failed", "")
    assert "Not fitted (1 of 6): empty." in browser.each("p.alarm")
    browser.go("#6")
    assert results["segments"][5]["error"] in browser.find(".tab").text


def test_a_segment_shows_the_figures_of_results_json_in_its_own_currency(browser, closed, results):
    browser.open(closed[0] / "review.html")
    fire = results["segments"][2]
    assert list(browser.tabs(3)) == TABS.split()
    assert "Amounts in PLN" in browser.each(".facts span")
    assert shows(tiles(browser)["Reserve: mean"], fire["reserve"]["mean"])
    assert shows(tiles(browser)["One-year SCR, net"], fire["net"]["solvency"]["scr"])
    assert set(fire["warnings"]) <= set(browser.each("td.prose"))

    browser.go("#3/bridge")
    steps = browser.table()
    assert all(shows(steps[each["step"]]["fire"], each["amount"]) for each in fire["bridge"])
    assert shows(steps["Mean reserve"]["fire"], fire["reserve"]["mean"])
    assert steps["Mean reserve"]["fire"] in browser.each(".chart text")

    browser.go("#3/ultimates")
    own, methods = browser.table(0), browser.table(1)
    (ladder,) = (each for each in fire["methods"] if each["method"] == "chain_ladder")
    for origin, by_ladder in zip(fire["by_origin"], ladder["ultimates"], strict=True):
        assert shows(own[origin["origin"]]["Ultimate"], origin["ultimate"])
        assert shows(methods[origin["origin"]]["Chain ladder"], by_ladder)

    browser.go("#3/development")
    browser.find("figure summary").click()
    browser.driver.execute_async_script("setTimeout(arguments[0], 50)")
    fan, last = fire["fit"]["fans"][-1], list(browser.table().values())[-1]
    low, high = last["5% to 95%"].split(" to ")
    assert shows(last["Mean"], fan["mean"][-1])
    assert shows(low, fan["quantiles"]["0.05"][-1]) and shows(high, fan["quantiles"]["0.95"][-1])

    browser.go("#3/actual-against-expected")
    rows = browser.table()
    assert len(fire["movement"]["by_origin"]) == len(rows) - 1
    for each in fire["movement"]["by_origin"]:
        assert shows(rows[each["origin"]]["Expected"], each["expected"])
        assert shows(
            rows[each["origin"]]["Actual less expected"], each["actual"] - each["expected"]
        )


def test_the_heat_maps_hold_every_ratio_and_residual(browser, closed, results):
    browser.open(closed[0] / "review.html")
    paid, reported, _ = cumulative("fire")
    for tab, amounts in (("paid", paid), ("reported", reported)):
        browser.go(f"#3/{tab}-link-ratios")
        rows = browser.table()
        for row, column in np.ndindex(8, 7):
            text = rows[str(2018 + row)][f"{12 * column + 12}–{12 * column + 24}"]
            ratio = amounts[row, column + 1] / amounts[row, column]
            assert shows(text, ratio, 5e-4) if row + column < 7 else text == ""
        average = amounts[:7, 1].sum() / amounts[:7, 0].sum()
        assert shows(rows["Weighted average"]["12–24"], average, 5e-4)
        browser.point(browser.cell(2, 3))
        start, end = browser.each("#pointed dd")[-2:]
        assert shows(start, amounts[2, 3]) and shows(end, amounts[2, 4])
        # Orange is above the average, and blue below.
        ratios = amounts[:7, 1] / amounts[:7, 0]
        for row, sign in ((ratios.argmax(), 1), (ratios.argmin(), -1)):
            colour = browser.cell(row, 0).value_of_css_property("background-color")
            red, _, blue, *_ = map(float, colour.strip("rgba()").split(","))
            assert sign * (red - blue) > 0
    browser.go("#3/residuals")
    residuals = results["segments"][2]["fit"]["residuals"]
    for texts, values in zip(browser.table().values(), residuals, strict=True):
        for text, value in zip(texts.values(), values, strict=True):
            assert text == "" if value is None else shows(text, value, 5e-3)


def write_triangle(path, origins, developments, columns_an_origin=1):
    rng = np.random.default_rng(3)
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = [["origin", *developments]]
        for row, origin in enumerate(origins):
            means = 9e4 * 0.75 ** np.arange(len(developments) - row * columns_an_origin)
            rows.append([origin, *np.round(means * rng.gamma(90, 1 / 90, len(means)))])
        csv.writer(file).writerows(rows)


LAYOUTS = {
    "years": ([str(2018 + n) for n in range(6)], [str(12 * n + 12) for n in range(6)]),
    "quarters": ([f"{2024 + n // 4}Q{n % 4 + 1}" for n in range(7)], list("0123456")),
    # As a number, 2019.10 would be January.
    "months": ([f"2019.{n:02}" for n in range(1, 12)], [f"Dev {n:02}" for n in range(1, 12)]),
    "years by quarter": (["2022", "2023", "2024"], [f"{3 * n + 3}m" for n in range(12)], 4),
    "awkward": (
        [f'AY {2018 + n} "é":#,{{x}}\\</script>' for n in range(6)],
        list("123456"),
    ),
}
_EVERY_LINE = """
return [...document.querySelectorAll(".cell")].map((cell) => {
  cell.dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
  const line = document.querySelector("#pointed code")?.textContent;
  return [cell.parentElement.sectionRowIndex, cell.cellIndex - 1, line];
});
"""


def test_the_line_that_is_pasted_excludes_that_very_cell(browser, tmp_path):
    def run(lines):
        text = yaml.safe_dump({"output": "out", **QUICK}) + "segments:\n"
        for name in LAYOUTS:
            text += f"  - triangle: {{path: {name}.csv, basis: incremental, measure: paid}}\n"
            text += f"    {lines.get(name, '')}\n"
        (tmp_path / "spec.yaml").write_text(text, encoding="utf-8")
        rjres("run", tmp_path / "spec.yaml", "--workers", 1, "--overwrite")
        browser.open(tmp_path / "out/review.html")
        return read_results(tmp_path / "out/results.json").segments

    for name, layout in LAYOUTS.items():
        write_triangle(tmp_path / f"{name}.csv", *layout)
    kept = {}
    for view, found in enumerate(run({}), 1):
        triangle = triangle_from(found.triangle)
        assert triangle.origins == tuple(LAYOUTS[found.name][0])
        # A ratio's cell is the one that it ends in.
        for tab, shift, (row, column) in (
            ("paid-link-ratios", 1, (1, 2)),
            ("residuals", 0, (2, 0)),
        ):
            browser.go(f"#{view}/{tab}")
            lines = browser.script(_EVERY_LINE)
            assert len(lines) == triangle.observed[:, shift:].sum()
            for i, j, line in lines:
                given = [Exclusion(**keys) for keys in yaml.safe_load(line)["exclude"]]
                assert np.argwhere(exclude(triangle, given).excluded).tolist() == [[i, j + shift]]
            browser.cell(row, column).click()
        browser.point(browser.cell(0, 1))
        kept[found.name] = browser.find("#kept").get_property("value")

    assert [each.triangle.excluded for each in run(kept)] == [((1, 3), (2, 0))] * len(LAYOUTS)
    browser.go("#5/paid-link-ratios")
    assert browser.each(".cell.x", "[e.parentElement.sectionRowIndex, e.cellIndex]") == [[1, 3]]
    browser.cell(1, 2).click()
    assert "excluded already" in browser.find("#pointed").text
    assert browser.find("#kept").get_property("value") == ""


def test_users_text_stays_text_and_the_page_may_load_nothing(browser, tmp_path):
    origins = [f"AY {2018 + n} <i>{{b}}</i>" for n in range(6)]
    write_triangle(tmp_path / "<u>.csv", origins, list("123456"))
    triangle = {"path": "<u>.csv", "basis": "incremental", "measure": "paid"}
    keys = {"selected": {origins[-1]: {"ultimate": 4e5, "reason": AWKWARD[0]}}}
    segments = [{"name": name, "triangle": triangle, **keys} for name in AWKWARD]
    title = f"</title>{AWKWARD[0]}$views\n$style"
    spec = write_spec(tmp_path, *segments, name=title, currency=AWKWARD[1])
    rjres("run", spec, "--workers", 1)
    browser.open(tmp_path / "out/review.html")
    assert browser.driver.title == browser.each("h1")[0] == title.replace("\n", "\\n")
    assert browser.each(".list a") == list(AWKWARD)
    seen = {}
    for view in (0, 1):
        for tab in browser.tabs(view):
            seen[tab] = browser.each("main")[0]
            assert browser.each("img, b, u, i:not(.swatch), main script") == []
    assert browser.each("h1") == [AWKWARD[0]]
    assert f"Reason: {AWKWARD[0]}" in seen["judgements"] and "<u>.csv" in seen["warnings"]

    browser.go("#2/ultimates")
    assert origins[0] in browser.each(".chart text")
    browser.point(browser.find(".chart"))
    browser.driver.execute_async_script("setTimeout(arguments[0], 300)")
    assert browser.each(".tip strong")[0] in origins
    assert browser.script("return window.ran") is None

    # The policy at work, on an address that holds its own content and so goes nowhere.
    ask = "fetch('data:,x').then(() => arguments[0]('loaded'), () => arguments[0]('refused'))"
    assert browser.driver.execute_async_script(ask) == "refused"
    assert all("Content Security Policy" in message for message in browser.console())
    (policy,) = browser.each("meta[http-equiv]", "e.content")
    assert policy.startswith("default-src 'none'; script-src 'sha256-") and ":" not in policy


def test_a_long_list_is_sorted_filtered_and_walked_from_the_keyboard(browser, closed, tmp_path):
    run = read_results(closed[0] / "results.json")
    motor, failed = run.segments[0], run.segments[-1]
    means = [1e3 * (7 * n % 31) ** 2 for n in range(1, 31)]
    copies = [
        replace(motor, name=f"motor {n}", reserve=replace(motor.reserve, mean=mean))
        for n, mean in enumerate(means, 1)
    ]
    copies += [replace(failed, name=f"new {n}", triangle=None) for n in range(230)]
    write_review(tmp_path / "page.html", replace(run, segments=tuple(copies), portfolio=None))
    browser.open(tmp_path / "page.html")
    assert len(browser.each(".list a")) == 250
    browser.find(".controls button").click()
    assert len(browser.each(".list a")) == 260

    by_mean = [f"motor {n + 1}" for n in np.argsort(means)]
    place = browser.each(".list thead th").index("Mean reserve") + 1
    for expected in (by_mean[::-1], by_mean):
        browser.find(f".list th:nth-child({place}) button").send_keys(ENTER)
        assert browser.each(".list a")[:30] == expected
    browser.find("#filter").send_keys("MOT 2")
    found = [name for name in by_mean if "2" in name]
    assert browser.each(".list a") == found

    first, second = (name.split()[1] for name in found[:2])
    browser.find(".list a").send_keys(ENTER)
    browser.wait(f"#{first}")
    browser.find("#tab-residuals").send_keys(ENTER)
    browser.wait(f"#{first}/residuals")
    browser.find("#next").send_keys(ENTER)
    browser.wait(f"#{second}/residuals")
    browser.find(".heat-map input").send_keys(TAB)
    browser.press(ARROW_DOWN, ARROW_RIGHT, ARROW_RIGHT, ENTER)
    line = 'exclude: [{origin: "2019", development: "3"}]'
    assert browser.find("#kept").get_property("value") == line
    browser.find("#home").send_keys(ENTER)
    browser.wait("#0")
    assert browser.each(".list a") == found
    assert browser.script("return document.activeElement.textContent") == found[1]


def test_compare_tails_has_the_tail_page(browser, tmp_path):
    spec = write_spec(tmp_path, segment(AWKWARD[0]), tail={"extra_periods": 3})
    rjres("compare-tails", spec, "--output", tmp_path / "tails", "--workers", 1)
    rjres("verify", tmp_path / "tails")
    found = figures(tmp_path / "tails", "tails.json")["segments"][0]
    browser.open(tmp_path / "tails/tails.html")
    assert browser.table()[AWKWARD[0]]["Finding"] == found["recommendation"]
    assert list(browser.tabs(1)) == ["tail", "effects", "warnings"]
    browser.go("#1/tail")
    names = [curve["curve"] for curve in found["curves"]]
    assert len(names) == 4 and set(names) <= set(browser.each("figure:first-child text"))
    headings, *rows = browser.each(".tab > .scrolling tr", "[...e.cells].map((c) => c.textContent)")
    for row, curve in zip(rows, found["curves"], strict=False):
        cells = dict(zip(headings, row, strict=True))
        assert cells["Curve"] == curve["curve"] and shows(cells["Mean"], curve["mean"])
        assert shows(cells["Tail factor"], curve["tail_factor"], 5e-5)
