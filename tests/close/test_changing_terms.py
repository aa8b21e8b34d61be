"""Treaties that start, end, change or stop at an origin, and what the premium provision takes."""

import csv
import json

import numpy as np
import pytest
from pytest import approx

from tests.closes import cautions, known, one, reruns, run, triangle

SHORT = {"chains": 2, "draws": 400, "burn_in": 100}
EXACT = {"sampler": SHORT, "dispersion": 0.01, "solvency": {}, "tail": {"curve": "exponential"}}
"""Undiscounted, and with means that carry an exact pattern on."""
CLOSE = 5e-3
PATTERN = np.array([16, 8, 4, 2, 1]) / 31
YEARS = range(2021, 2026)
CLAIMS = [31_000, 15_500] + 5 * [3_100]
"""Of each origin, all paid on the pattern."""
HIGH, LOW = 15_800, 5_000
"""Retentions that the largest claim, or the two largest, pass in their first year."""
UNPAID = np.array([0, 1, 3, 7, 15]) / 31
COVER = {"unearned_premium": 6_000, "future_premium": 2_000, "loss_ratio": 0.75}


def of(records, key="mean"):
    return np.array([record[key] for record in records])


def ledger(folder):
    with (folder / "ledger.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["claim", "loss_date", "paid_date", "amount"])
        for year in YEARS:
            for n, size in enumerate(CLAIMS):
                for age, share in enumerate(PATTERN[: 2026 - year]):
                    dates = f"{year}-03-15", f"{year + age}-12-31"
                    writer.writerow([f"C{year}-{n}", *dates, size * share])
    source = {"path": "ledger.csv", "basis": "incremental", "value": "amount", "grain": "year"}
    return {"triangle": source | {"origin": "loss_date", "development": "paid_date"}}


def layer(retention, **others):
    return {"reinsurance": {"excess_of_loss": {"retention": retention}, **others}}


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    book, adc = ledger(folder), {"adverse_development": {"attachment": 0, "limit": 1_000}}
    treaties = {
        "ended": layer(dict.fromkeys(YEARS[:3], HIGH)),
        "started": layer({2024: HIGH, 2025: HIGH}),
        "lowered": layer(dict.fromkeys(YEARS[:4], HIGH) | {2025: LOW}),
        "covered": layer(HIGH, **adc),
        "shared": layer(HIGH, quota_share=0.5)
        | {"unexpired": COVER | {"reinsurance_premium": 100}},
        "bare": {"unexpired": None},
    }
    segments = [book | {"name": name, "unexpired": COVER} | x for name, x in treaties.items()]
    return folder, {each["name"]: each for each in run(folder, *segments, **EXACT)["segments"]}


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("ended", [31_000] * 3 + [62_000] * 2),
        ("started", [62_000] * 3 + [31_000] * 2),
        ("lowered", [31_000] * 4 + [15_500]),
    ],
)
def test_each_origin_is_net_of_its_own_terms(layers, name, kept):
    found = layers[1][name]
    net, bare = of(found["net"]["by_origin"]), np.array(kept) == 62_000
    assert net == approx(UNPAID * kept, rel=CLOSE, abs=5)
    assert net[bare] == approx(of(found["by_origin"])[bare], rel=1e-6)
    assert found["net"]["reserve"]["mean"] == approx(net.sum())


@pytest.mark.parametrize(
    ("name", "share"),
    [("ended", 0), ("started", 15.2 / 62), ("lowered", 36.5 / 62), ("covered", 15.2 / 62)],
)
def test_unexpired_cover_follows_the_latest_terms(layers, name, share):
    assert layers[1][name]["premium_provision"]["ceded_share"] == approx(share, rel=CLOSE)


def test_a_layers_premium_comes_on_top_of_the_quota_shares(layers):
    claims = 0.75 * 8_000 * (1 - 0.5 * 46.8 / 62)
    found = layers[1]["shared"]["premium_provision"]["ceded_best_estimate"]
    assert found == approx(claims - 0.5 * 2_000 - 100, rel=CLOSE)


def marks(folder):
    sheet = json.loads((folder / "out/results.json").read_bytes())["balance_sheet"]
    with (folder / "out/figures.csv").open(encoding="utf-8-sig") as file:
        measures = [row["measure"] for row in csv.DictReader(file) if not row["segment"]]
    return sheet["complete"], [each for each in measures if ".status." in each]


def test_a_total_that_lacks_a_premium_provision_is_marked(layers, tmp_path):
    incomplete = ["portfolio.status.incomplete", "balance_sheet.status.incomplete"]
    assert marks(layers[0]) == (False, incomplete)
    for keys, status in (({}, "claims_only"), ({"unexpired": COVER}, "complete")):
        run(tmp_path, square(tmp_path, 5) | keys, **EXACT)
        expected = ["portfolio.status.complete", f"balance_sheet.status.{status}"]
        assert marks(tmp_path) == (bool(keys), expected)


def test_terms_by_origin_rerun_without_the_ledger_and_refuse_an_idle_selection(tmp_path):
    book = ledger(tmp_path) | layer({2022: HIGH, 2023: LOW})
    selected = {"net": {"selected": {2025: {"ultimate": 50_000, "reason": "Review"}}}}
    assert "has no cover" in run(tmp_path, book | selected, status=2)
    selected["net"]["selected"] = {2022: {"ultimate": 50_800, "reason": "Review"}}
    net = one(tmp_path, book | selected, **EXACT)["net"]
    assert net["by_origin"][1]["mean"] == approx(5_000)
    assert of(net["adjustments"], "effect") == approx([4_000], rel=CLOSE)
    (tmp_path / "ledger.csv").unlink()
    assert reruns(tmp_path)


def square(folder, origins, name="claims.csv"):
    paid = known(np.outer(np.full(origins, 31_000.0), np.r_[PATTERN.cumsum(), 1][:origins]))
    return triangle(folder, paid[:, :5], first=2021, name=name)


def adverse(attachment, limit, **last):
    cover = {"attachment": attachment, "limit": limit, **last}
    return {"reinsurance": {"adverse_development": cover}}


def test_a_cover_and_a_new_origin(tmp_path):
    """Of the 26,000 reserved, 15,000 is paid as expected, and the new origin adds 15,000."""

    def close(origins, covers, **keys):
        segments = [square(tmp_path, origins) | {"name": n} | x for n, x in covers.items()]
        return run(tmp_path, *segments, ifrs17={"confidence": 0.75}, **EXACT, **keys)["segments"]

    before = {"spent": adverse(10_000, 9_000), "open": adverse(10_000, 25_000)}
    close(5, before | {"stops": before["open"]}, output="last")
    after = {"spent": adverse(0, 4_000), "open": adverse(0, 20_000)}
    after["stops"] = adverse(0, 20_000, last_origin=2025)
    found = close(6, after, previous="last")
    for each, earlier, added in zip(found, (4_000, 11_000, 11_000), (0, 9_000, 0), strict=True):
        walked, held = each["movement"]["net"], each["ifrs17"]["reinsurance_held"]
        assert each["net"]["ceded_reserve"] == approx(earlier + added, abs=50)
        steps = [walked[step] for step in ("experience", "assumptions", "new_origins")]
        assert steps == approx([0, 0, 15_000 - added], abs=50)
        lines = held["roll_forward"]["present_value"]
        assert [lines["past_service"], lines["incurred"]] == approx([0, added], abs=50)
    assert of(found[2]["net"]["by_origin"]) == approx([0] * 5 + [15_000], abs=50)
    assert found[2]["net"]["one_year"]["sd"] < found[2]["one_year"]["sd"]
    assert ["cover_of_new_origin" in cautions(each) for each in found] == [True, True, False]
    unknown = square(tmp_path, 5) | adverse(0, 1, last_origin=2035)
    assert "last_origin names origin 2035" in run(tmp_path, unknown, status=2)


def test_a_load_reaches_the_unearned_claims_and_is_ceded_only_if_asked(tmp_path):
    book = square(tmp_path, 5) | {"earned": {2025: 0.6}, "reinsurance": {"quota_share": 0.4}}
    book["triangle"]["origin_basis"] = "underwriting"
    book["unexpired"] = {"unearned_premium": 20_000}
    load = {"name": "Latent", "share": 0.1, "reason": "Board"}
    segments = [book | {"name": str(x), "loads": [load | {"ceded": x}]} for x in (False, True)]
    covers = [each["premium_provision"] for each in run(tmp_path, *segments, **EXACT)["segments"]]
    assert of(covers, "claims") == approx([1.1 * 12_400] * 2, rel=CLOSE)
    assert of(covers, "ceded_best_estimate") == approx([0.4 * 12_400, 0.44 * 12_400], rel=CLOSE)


def test_a_net_large_loss_that_was_not_rolled_forward_is_told(tmp_path):
    def book(origins):
        net = {"triangle": square(tmp_path, origins, "net.csv")["triangle"]}
        net["large_losses"] = [{"origin": 2024, "reserve": 500, "reason": "Fire"}]
        return square(tmp_path, origins) | {"net": net}

    run(tmp_path, book(5), output="last", **EXACT)
    found = one(tmp_path, book(6), previous="last", **EXACT)
    assert "net.large_losses holds the same 500" in cautions(found)["not_rolled_forward"]["text"]


def test_a_first_cell_far_from_its_neighbours_is_told_and_the_remedies_work(tmp_path):
    shares = np.array([2, 30, 25, 18, 12, 7, 4, 2]) / 100
    noise = np.random.default_rng(0).gamma(100, 0.01, (8, 8))
    noise[:, 0] **= 5
    cells = 10_000 * shares * noise
    cells[-1, 0] = 200
    usual = triangle(tmp_path, known(cells.cumsum(axis=1)), name="usual.csv")
    cells[-1, 0] = 40
    paid = known(cells.cumsum(axis=1))
    low = triangle(tmp_path, paid)
    priced = triangle(tmp_path, paid, name="priced.csv", premium=np.full(8, 14_000))
    priced["selected"] = {1995: {"method": "cape_cod", "reason": "Young"}}
    books = {"usual": usual, "low": low, "priced": priced, "dynamic": low | {"model": "dynamic"}}
    found = run(tmp_path, *(x | {"name": n} for n, x in books.items()), sampler=SHORT)["segments"]
    assert ["young_origin" in cautions(each) for each in found] == [False, True, False, False]
    _, alone, *remedied = (each["by_origin"][-1]["mean"] for each in found)
    assert alone < 0.5 * 9_800
    assert remedied == approx([9_800] * 2, rel=0.25)
    overruled = books["dynamic"] | {
        "selected": {"all": {"method": "chain_ladder", "reason": "Own"}}
    }
    told = cautions(one(tmp_path, overruled, sampler=SHORT))["young_origin"]["text"]
    assert told.startswith("The chain ladder that is selected for origin 1995")


def test_a_change_of_an_origins_layer_is_told(tmp_path):
    book = ledger(tmp_path)
    one(tmp_path, book | layer(HIGH), output="last", **EXACT)
    same = one(tmp_path, book | layer(dict.fromkeys(YEARS, HIGH)), previous="last", **EXACT)
    assert "movement_not_split" not in cautions(same)
    lower = layer(dict.fromkeys(YEARS, HIGH) | {2025: LOW})
    told = cautions(one(tmp_path, book | lower, previous="last", **EXACT))["movement_not_split"]
    assert "origin 2025 has other terms" in told["text"]


def test_net_workings_that_only_some_segments_have_stay_out_of_the_long_table(layers):
    with (layers[0] / "out/figures.csv").open(encoding="utf-8-sig") as file:
        found = {(row["measure"], row["basis"]) for row in csv.DictReader(file)}
    assert {("model_mean", "gross"), ("reserve.mean", "net")} <= found
    assert ("model_mean", "net") not in found
