"""What each tile and column of the signing pack must show, worked from results.json alone.

A column or a tile that has no rule here fails, so a new one cannot go unchecked.
"""

import numpy as np
import pytest

from tests.reports.sheets import tables

TEXT = {"Segment", "Status", "Origin", "Kind", "Development", "What was done, and why", "Method"}
KINDS = {
    "Inflation": "inflation", "Selection": "selected",
    "Large loss": "large_loss", "Overlap": "overlap", "Load": "load", "Recoveries": "recoveries",
}  # fmt: skip
STEPS = {
    "Last close": "opening", "Unwind of discount": "unwind", "Experience": "experience",
    "Assumptions": "assumptions", "New origins": "new_origins", "This close": "closing",
    "Discount curve": "discount_curve", "Exchange rates": "exchange_rates",
}  # fmt: skip
BENCHMARKS = {
    "Chain ladder": "chain_ladder", "CL on reported": "reported_chain_ladder",
    "Chain ladder on reported": "reported_chain_ladder", "BF": "bornhuetter_ferguson",
    "Bornhuetter-Ferguson": "bornhuetter_ferguson", "Cape Cod": "cape_cod",
    "Mack, Merz-Wüthrich": "mack", "ODP, analytic": "odp", "ODP bootstrap": "bootstrap",
}  # fmt: skip


def exactly(expected):
    return None if expected is None else pytest.approx(expected, rel=1e-11, abs=1e-7)


def at(record, path):
    for key in path.split("."):
        record = None if record is None else record.get(key)
    return record


def field(path, sign=1):
    return lambda record: None if (value := at(record, path)) is None else sign * value


def added(*rules):
    return lambda record: sum(rule(record) for rule in rules)


def as_signed(record, walk="movement"):
    """A segment's opening figure at the last close's rate, in units of today's."""
    old = at(record, "movement.opening_rate")
    return at(record, f"{walk}.opening") * (old / rate(record) if old else 1)


def step(name, sign=1, of_net=False):
    """Of the gross walk, or of the net one, which is the same where there is no treaty."""

    def rule(record):
        walk = "movement.net" if of_net and record["movement"]["net"] else "movement"
        opening = as_signed(record, walk)
        moved = at(record, f"{walk}.opening") - opening if name == "exchange_rates" else 0
        return opening if name == "opening" else sign * (at(record, f"{walk}.{name}") or 0) + moved

    return rule


def net(path):
    """Gross, where there is no treaty."""
    return lambda record: at(record["net"] or record, path)


def capital(method):
    return lambda r: next(c["scr"] for c in net("solvency.capital")(r) if c["method"] == method)


def of_origins(key):
    return lambda segment: sum(origin[key] for origin in segment["by_origin"])


def ceded_at(level):
    return lambda r: r["net"]["ceded"]["quantiles"][level] if r["net"] else 0


def kept(key, gross):
    def rule(s):
        amounts = [o[key if s["net"] else gross] for o in net("by_origin")(s)]
        return None if None in amounts else sum(amounts)

    return rule


def since(key):
    """A new segment had nothing to expect."""
    return lambda r: 0.0 if r["movement"]["state"] == "new" else r["movement"][key]


def effect(kind):
    return lambda s: sum(step["effect"] for step in s["adjustments"] if step["kind"] == kind)


def shock(title):
    return lambda s: next(
        e["best_estimate_change"] for e in s["sensitivities"] if e["title"] == title
    )


BEST, MEAN = field("solvency.best_estimate"), field("reserve.mean")
SCR, MARGIN = net("solvency.scr"), net("solvency.risk_margin")
CHANGE = added(field("movement.closing"), lambda record: -as_signed(record))
NET_WALK = {title: step(name, of_net=True) for title, name in STEPS.items()} | {
    "Expected payments": step("expected_payments", -1, of_net=True),
    "Default adjustment": step("default_adjustment", of_net=True),
    "Unwind and curve": added(step("unwind", of_net=True), step("discount_curve", of_net=True)),
}
RECORDED = {
    **{title: step(name) for title, name in STEPS.items()},
    "Expected payments": field("movement.expected_payments", -1),
    "Change in claims": CHANGE,
    "Claims at last close": as_signed,
    "Claims provision": BEST,
    "Best estimate": BEST,
    "Gross best estimate": BEST,
    "Net best estimate": net("solvency.best_estimate"),
    "Reinsurers' share": lambda r: BEST(r) - net("solvency.best_estimate")(r),
    "Mean reserve": MEAN,
    "Gross mean reserve": MEAN,
    "Net mean reserve": net("reserve.mean"),
    "Ceded": lambda r: MEAN(r) - net("reserve.mean")(r),
    "Recoveries to come": lambda r: r["recoveries"] or 0,
    "Before recoveries": lambda r: MEAN(r) + (r["recoveries"] or 0),
    "Ceded at 5%": ceded_at("0.05"),
    "Ceded at 95%": ceded_at("0.95"),
    "Ceded at 99.5%": ceded_at("0.995"),
    "Expenses": field("solvency.expenses"),
    "Discount": field("solvency.discount", -1),
    "Unearned part": field("unearned"),
    "Case reserves": field("case_reserves"),
    "IBNR": field("ibnr"),
    "Booked": field("booked.amount"),
    "Surplus": field("booked.surplus"),
    "One-year SCR": SCR,
    "Net SCR": SCR,
    "Gross SCR": field("solvency.scr"),
    "SCR before reinsurance": field("solvency.scr"),
    "Model": capital("model"),
    "Standard formula": capital("standard_formula"),
    "Own sigma": capital("undertaking_specific"),
    "Run-off 99.5% loss": net("reserve.excess_995"),
    "IFRS 17 risk adjustment": field("risk_adjustment.amount"),
    "IFRS 17 present value": field("ifrs17.present_value"),
    "Together": added(field("ifrs17.present_value"), field("risk_adjustment.amount")),
    "Last close's 99.5% loss": since("opening_var_995"),
}
"""Amounts that the total has a record of."""
SUMMED = {
    **{title: effect(kind) for title, kind in KINDS.items()},
    "Paid": of_origins("latest"),
    "Net paid": kept("paid", "latest"),
    "Net case reserves": kept("case_reserves", "case_reserves"),
    "Net IBNR": kept("ibnr", "ibnr"),
    "Ultimate": of_origins("ultimate"),
    "Of which tail": field("tail_reserve"),
    "Model's mean": lambda s: MEAN(s) - sum(step["effect"] for step in judged(s)),
    "Expected claims": since("expected_claims"),
    "Actual payments": since("actual_payments"),
    "Actual less expected": lambda s: since("actual_payments")(s) - since("expected_claims")(s),
    "Claims development result": since("claims_development_result"),
}
"""Amounts whose total is their sum."""
PLAIN = {
    "Booked percentile": field("booked.percentile"),
    "Percentile": field("movement.actual_percentile"),
    "Confidence": field("risk_adjustment.confidence"),
    "Duration in years": field("solvency.duration"),
    "Correlation": field("net.correlation"),
    "Trend carried": field("carried_inflation"),
    "SCR over best estimate": lambda r: SCR(r) / net("solvency.best_estimate")(r),
}
"""Not money, so never converted."""
SUPPLIED = {
    "Premium provision": field("premium_provision.best_estimate"),
    "Unearned premium": field("premium_provision.unearned_premium"),
    "Future premium": field("premium_provision.future_premium"),
    "Future claims": field("premium_provision.claims"),
    "Future expenses": field("premium_provision.expenses"),
    "Premium to come, discounted": field("premium_provision.premiums", -1),
    "Share of claims": field("net.ceded_best_estimate"),
    "Default on claims": field("net.default_adjustment", -1),
    "Share of premium provision": field("premium_provision.ceded_best_estimate"),
    "Default on premium provision": field("premium_provision.default_adjustment", -1),
}
"""Amounts that a segment may lack. The total is the sum of those that were supplied."""
WITH_PREMIUMS = {"Expected loss ratio", "Reserve-risk margin"}
PLAIN["Expected loss ratio"] = field("premium_provision.loss_ratio")
RECORDED["Reserve-risk margin"] = MARGIN
ON_SHEET = {
    "Risk margin": "risk_margin", "Technical provisions": "technical_provisions",
    "Recoverable": "recoverables", "Net technical provisions": "net_technical_provisions",
}  # fmt: skip
WITH_NET = {"Load", "Recoveries", "Before recoveries", "Recoveries to come", "Correlation"}
"""Those that tests/close/test_net_by_hand.py shows."""
TILES = {
    "Technical provisions": field("balance_sheet.technical_provisions"),
    "Net of reinsurance": field("balance_sheet.net_technical_provisions"),
    "Claims provision": BEST,
    "Change since": CHANGE,
    "Risk margin": field("balance_sheet.risk_margin"),
    "One-year SCR": SCR,
    "Reserve-risk SCR": SCR,
    "Standard formula SCR": capital("standard_formula"),
    "Percentile of the booked": field("booked.percentile"),
    "Mean reserve": MEAN,
}


def judged(segment):
    """The steps from the model's mean for the earned claims."""
    return [step for step in segment["adjustments"] if step["kind"] != "unearned"]


def rate(segment):
    return at(segment, "fx.rate") or 1.0


def in_total(rule, segments):
    values = [rule(segment) for segment in segments]
    return (
        None if None in values else sum(v * rate(s) for v, s in zip(values, segments, strict=True))
    )


def check_tiles(sheet, results):
    """Gives their labels. They are the row above the first row that starts with a figure."""
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    place = next(n for n, row in enumerate(rows) if row and not isinstance(row[0], str))
    for label, value in zip(rows[place - 1], rows[place], strict=True):
        (rule,) = (rule for start, rule in TILES.items() if label.startswith(start))
        assert value == exactly(rule(results["portfolio"])), label
    return rows[place - 1]


def check_statements(pack, results):
    """Each table with a line a segment. Gives the headings that were checked."""
    checked = set()
    for name in {"Overview", "Movement", "Judgements", "Provisions", "Risk"} & set(pack.sheetnames):
        for title, rows in tables(pack[name]):
            if "Segment" in rows[0] and "Origin" not in rows[0]:
                for heading in rows[0].keys() - TEXT:
                    shown = {
                        row["Segment"].removesuffix(" (incomplete)"): row[heading] for row in rows
                    }
                    _check_column(title, heading, shown, results)
                    checked.add(heading)
    return checked


def _check_column(title, heading, shown, results):
    segments = [segment for segment in results["segments"] if segment["solvency"]]
    total, place = results["portfolio"], f"{title}: {heading}"
    if (title, heading) == ("Actual against expected", "Expected payments"):
        heading = "Expected claims"
    if heading in SUPPLIED or heading in ON_SHEET:
        expected = _provisions(heading, segments, results["balance_sheet"])
        assert [shown[label] for label in expected] == list(map(exactly, expected.values())), place
        parts = (x or 0 for label, x in shown.items() if label not in ("Total", "Sum of segments"))
        assert sum(parts) == exactly(expected["Total"]), place
        return
    if heading == "Loss ratio":

        def figure(some):
            rated = [s for s in some if s["by_origin"][0]["premium"]]
            if rated != some:
                return None
            return in_total(of_origins("ultimate"), some) / in_total(of_origins("premium"), some)

        expected = {s["name"]: figure([s]) for s in segments} | {"Total": figure(segments)}
    elif heading in PLAIN:
        expected = {s["name"]: PLAIN[heading](s) for s in segments}
        expected["Total"] = PLAIN[heading](total)
        if heading == "SCR over best estimate":
            best = in_total(net("solvency.best_estimate"), segments)
            expected["Sum of segments"] = in_total(SCR, segments) / best
    else:
        rule = NET_WALK[heading] if title == "The net best estimate" else _rule(heading, segments)
        expected = {s["name"]: in_total(rule, [s]) for s in segments}
        expected["Sum of segments"] = expected["Total"] = summed = in_total(rule, segments)
        if heading in RECORDED:
            expected["Total"] = rule(total)
        elif heading.startswith("Challenger"):
            expected["Total"] = None
    for label in expected.keys() & shown.keys():
        assert shown[label] == exactly(expected[label]), f"{place}, {label}"
    assert {s["name"] for s in segments} <= shown.keys(), place
    reconciling = sum(value or 0 for label, value in shown.items() if label not in expected)
    reconciles = heading in RECORDED and None not in (summed, expected["Total"])
    gap = expected["Total"] - summed if reconciles else 0
    assert reconciling == pytest.approx(gap, rel=1e-9, abs=1e-4), place


def _provisions(heading, segments, sheet):
    """By segment, and in total. Under reserve risk alone a segment shows its own margin."""
    if heading in SUPPLIED:
        found = {s["name"]: in_total(SUPPLIED[heading], [s]) for s in segments}
        return found | {"Total": sum(value or 0 for value in found.values())}
    key, found = ON_SHEET[heading], {}
    for segment, share in zip(segments, sheet["segments"], strict=True):
        found[segment["name"]] = share[key]
        if sheet["risks"] == "reserve" and key != "recoverables":
            found[segment["name"]] += in_total(MARGIN, [segment]) - share["risk_margin"]
    return found | {"Total": sheet[key]}


def _rule(heading, segments):
    if heading.startswith("Challenger"):
        return lambda segment: SCR(segment["challengers"][0])
    shocks = {each["title"]: shock(each["title"]) for each in segments[0]["sensitivities"]}
    rules = RECORDED | SUMMED | shocks
    assert heading in rules, f"Say here what {heading} must show."
    return rules[heading]


def check_sensitivities(sheet, results):
    """Two of its headings come twice, so it is read by place."""
    total = results["portfolio"]
    rows = {row[0]: [x for x in row[1:] if x is not None] for row in sheet.values}
    best, scr = BEST(total), total["solvency"]["scr"]
    assert rows["As reported"] == exactly([best, scr])
    assert total["sensitivities"]
    for each in total["sensitivities"]:
        value, capital = each["best_estimate"], each["scr"]
        assert rows[each["title"]] == exactly(
            [value, value - best, value / best - 1, capital, capital - scr, capital / scr - 1]
        )


def check_judgements(sheet, results):
    rows = dict(tables(sheet))["Each one, with its reason"]
    kinds, lines = KINDS | {"Model": "opening", "Reported": "closing"}, []
    for s in (each for each in results["segments"] if each["adjustments"]):
        steps = [(step["kind"], step["origin"] or "All", step["effect"]) for step in judged(s)]
        opening = MEAN(s) - sum(effect for *_, effect in steps)
        for *labels, value in (("opening", "All", opening), *steps, ("closing", "All", MEAN(s))):
            lines.append((*labels, exactly(rate(s) * value)))
    assert [(kinds[row["Kind"]], row["Origin"], row["Effect on the mean"]) for row in rows] == lines


def check_methods(sheet, segment):
    """The table that page one has for a single segment."""
    main, *others = dict(tables(sheet))["Other methods"]
    paths = {
        "Mean": ("reserve.mean", "mean"),
        "Of which tail": ("tail_reserve", "none"),
        "Sd": ("reserve.sd", "sd"),
        "99.5%": ("reserve.var_995", "995"),
        "One-year sd": ("one_year.sd", "one_year_sd"),
    }
    assert main.keys() - TEXT == paths.keys()
    assert others
    for heading, (own, classical) in paths.items():
        assert main[heading] == exactly(in_total(field(own), [segment])), heading
        for row in others:
            found = segment["benchmarks"][BENCHMARKS[row["Method"]]]
            value = (found | {"995": found.get("quantiles", {}).get("0.995")}).get(classical)
            assert row[heading] == exactly(value and value * rate(segment)), row


def check_reviews(sheet, results):
    """A review is in its segment's own currency."""
    segments = iter(segment for segment in results["segments"] if segment["reserve"])
    for title, rows in tables(sheet):
        shown = {row.pop(next(iter(row))): row for row in rows}
        if title == "Ultimates by origin":
            segment = next(segments)
        expected = {
            "Ultimates by origin": _ultimates,
            "Link ratios": _link_ratios,
            "Actual against expected": _against_expected,
            "The fit against its own past": _own_past,
        }[title](segment)
        for label, row in shown.items():
            for heading, value in row.items():
                place = f"{segment['name']}, {title}: {label}, {heading}"
                assert value == exactly(expected[label][heading]), place
    assert next(segments, None) is None


def _ultimates(segment):
    methods = {rival["model"]: rival for rival in segment["challengers"]}
    methods |= {title: segment["benchmarks"][key] for title, key in BENCHMARKS.items()}
    rows = {}
    for n, origin in enumerate(segment["by_origin"]):
        latest, mean = origin["latest"], origin["mean"]
        paid = segment["measure"] == "paid"
        back = origin["recoveries"] if segment["recovered"] else 0
        rows[origin["origin"]] = {
            "Premium": origin["premium"] or 0,
            "Paid": latest,
            "Reported": latest + (origin["case_reserves"] or 0),
            "IBNR": mean - (origin["case_reserves"] or 0) if paid else mean,
            "Reserve": mean,
            "Ultimate": latest + mean,
            **{
                title: latest + method["by_origin"][n]["mean"] - (0 if "model" in method else back)
                for title, method in methods.items()
                if method and method["by_origin"]
            },
        }
    rows["Total"] = {key: sum(row[key] for row in rows.values()) for key in rows[origin["origin"]]}
    for row, record in zip(rows.values(), [*segment["by_origin"], segment["reserve"]], strict=True):
        row["5% point"] = row["Paid"] + record["quantiles"]["0.05"]
        row["95% point"] = row["Paid"] + record["quantiles"]["0.95"]
        row["Loss ratio"] = row["Premium"] and row["Ultimate"] / row["Premium"]
    return rows


def _cumulative(segment):
    """Before any recoveries."""
    records = filter(None, (segment["triangle"], segment["recovered"]))
    return sum(np.array(each["increments"], dtype=float) for each in records).cumsum(axis=1)


def _factor(amounts, column, rows=slice(None)):
    pairs = amounts[~np.isnan(amounts[:, column + 1])][rows, column : column + 2]
    return pairs[:, 1].sum() / pairs[:, 0].sum() if len(pairs) else None


def _link_ratios(segment):
    amounts, record = _cumulative(segment), segment["triangle"]
    steps, pattern = range(amounts.shape[1] - 1), np.cumsum(segment["fit"]["pattern"])
    factors = segment["benchmarks"]["chain_ladder"]["factors"]
    rows = dict(zip(record["origins"], amounts[:, 1:] / amounts[:, :-1], strict=True)) | {
        "Weighted average": factors,
        "Latest 3, weighted": [_factor(amounts, step, slice(-3, None)) for step in steps],
        "Cumulative factor": [np.prod(factors[step:]) for step in steps],
        "Fitted, to ultimate": pattern[-1] / pattern,
    }
    ages = record["first_age_months"] + record["development_months"] * np.arange(len(steps) + 1)
    return {
        label: {f"{ages[n]}–{ages[n + 1]}": None if np.isnan(row[n]) else row[n] for n in steps}
        for label, row in rows.items()
    }


def _against_expected(segment):
    """Without a last close, the latest diagonal stands against the earlier link ratios."""
    found = {each["origin"]: each for each in at(segment, "movement.by_origin") or ()}
    if not found:
        amounts = _cumulative(segment)
        for row, origin in enumerate(segment["triangle"]["origins"]):
            step = len(amounts) - row - 2
            if step >= 0 and (factor := _factor(amounts, step, slice(None, -1))):
                before, after = amounts[row, step : step + 2]
                found[origin] = {"expected": before * (factor - 1), "actual": after - before}
    total = {key: sum(each[key] for each in found.values()) for key in ("expected", "actual")}
    found["Total"] = total | {"percentile": at(segment, "movement.actual_percentile")}
    return {
        "Expected": {label: each["expected"] for label, each in found.items()},
        "Actual": {label: each["actual"] for label, each in found.items()},
        "Actual less expected": {label: e["actual"] - e["expected"] for label, e in found.items()},
        "Percentile": {label: each.get("percentile") for label, each in found.items()},
    }


def _own_past(segment):
    bands = {
        f"Age {band['label']}".replace(" to ", "–") if band["by"] == "age" else band["label"]: band
        for band in segment["own_past"]
    }
    return {
        "Fitted": {label: band["fitted"] for label, band in bands.items()},
        "Actual": {label: band["actual"] for label, band in bands.items()},
        "Actual over fitted": {label: b["actual"] / b["fitted"] for label, b in bands.items()},
    }
