"""Sentences on how far a run can be relied on: what it lacks, convergence and track record."""

from collections.abc import Iterator, Sequence

from rjres.models.track_record import one_year_record
from rjres.reports.measures import NO_PROVISION
from rjres.reports.totals import Close, retained
from rjres.results.run import SegmentResult
from rjres.text import listing

APPROVAL = "Using a model for the regulatory figure needs the supervisor's approval."


def alarms(close: Close) -> Iterator[str]:
    """What must be known before any figure is read."""
    segments = close.run.segments
    faults = {
        "Not fitted": [s.name for s in segments if s.status == "failed"],
        "Misfit to its own past": [s.name for s in segments if s.status == "misfit"],
        "Not converged": [s.name for s in segments if s.unconverged],
    }
    for words, names in faults.items():
        if names:
            yield f"{words} ({len(names)} of {len(segments)}): {listing(names)}."
    yield from incomplete(segments)
    if (total := close.run.portfolio) and total.reason and len(close.provided) > 1:
        yield total.reason


def capital_errors(close: Close) -> Iterator[str]:
    """One line if Monte Carlo error in an SCR is large: the total's, and the largest segment's."""
    rough = [(s, kept) for s in close.provided if (kept := retained(s)) and kept.warnings]
    rough.sort(key=lambda pair: -(pair[1].mcse_scr or 0.0))
    total = retained(close.total) if close.total and len(close.provided) > 1 else None
    sentences = [f"Total: {text}" for text in (total.warnings if total else ())]
    for segment, kept in rough[:1]:
        sentences += [f"{segment.name}:", *kept.warnings]
    others = [f"{s.name} ({(k.mcse_scr or 0) / (k.scr or 1):.1%})" for s, k in rough[1:]]
    if others:
        sentences.append(f"Likewise {listing(others, 4)}.")
    if sentences:
        yield " ".join(sentences)


def incomplete(segments: Sequence[SegmentResult]) -> Iterator[str]:
    """That origins lack a reserve, if any do."""
    if gaps := [f"{s.name} ({listing(s.unreserved, 4)})" for s in segments if s.unreserved]:
        yield (
            f"The reserve is incomplete: nothing is reserved for {listing(gaps, 4)}, with no "
            "payment yet. Give premium, reported claims or an ultimate."
        )


def left_out(segments: Sequence[SegmentResult]) -> Iterator[str]:
    """That segments of other measures give no provision, if there are any."""
    if names := [s.name for s in segments if s.measure != "paid" or (s.reserve and not s.solvency)]:
        yield f"Left out: {listing(names, 4)}. {NO_PROVISION}"


def breach(close: Close) -> Iterator[str]:
    """That a loss has passed the last close's 99.5% point, if one has."""
    walks = [(s.name, s.movement) for s in close.provided if s.movement]
    total = [("the total", close.total.movement)] if close.total and close.total.movement else []
    if names := [name for name, walk in total + walks if walk.breach]:
        yield f"The loss since the last close passed its one-year 99.5% point: {listing(names)}."


def capital_basis(close: Close) -> str:
    """Which capital and which rule give the margin, and what a model's capital needs."""
    found = [s.solvency for s in close.provided if s.solvency]
    methods = {c.title for f in found for c in f.capital if c.method == f.capital_method}
    rules = {m.title for f in found for m in f.margins if m.regime == f.regime}
    models = listing(sorted({segment.model for segment in close.provided}))
    named = sorted(title.replace("Model,", f"{models},") for title in methods)
    sentences = [f"SCR: {'; '.join(named)}.", f"Risk margin: {'; '.join(sorted(rules))}.", APPROVAL]
    if lacking := [s.name for s in close.provided if s.line_of_business is None]:
        sentences.append(
            f"The standard formula needs a line_of_business for {listing(lacking, 3)}."
        )
    return " ".join(sentences)


def convergence(close: Close) -> str:
    """One line on the main models' chains."""
    found = [(s, s.diagnostics) for s in close.run.segments if s.diagnostics]
    if not found:
        return "Convergence: no segment was fitted."
    settled = sum(each.converged for _, each in found)
    facts = [
        f"{settled} of {len(found)} converged" if len(found) > 1 else "yes" if settled else "no"
    ]
    if rhats := [each.rhat for _, each in found if each.rhat is not None]:
        facts.append(f"largest R-hat {max(rhats):.3f}")
    if sizes := [each.ess for _, each in found if each.ess is not None]:
        facts.append(f"at least {min(sizes):,.0f} effective draws")
    if errors := list(_errors(close)):
        facts.append(f"Monte Carlo error {listing(errors)}")
    return f"Convergence: {'; '.join(facts)}."


def _errors(close: Close) -> Iterator[str]:
    if (whole := close.whole) is None:
        return
    reserve, year = whole.reserve, (whole.net or whole).one_year
    if reserve and reserve.mcse is not None and reserve.mean > 0:
        yield f"{reserve.mcse / reserve.mean:.2%} of the mean"
    if (kept := retained(whole)) and kept.scr and kept.mcse_scr is not None:
        yield f"{kept.mcse_scr / kept.scr:.1%} of the SCR"
    elif year and year.mcse_995 is not None and year.var_995 > 0:
        yield f"{year.mcse_995 / year.var_995:.1%} of the one-year 99.5% loss"


def models_used(close: Close) -> dict[str, bool]:
    """The main models and then the challengers, and whether each always had reported claims."""
    used: dict[str, bool] = {}
    mains = [(s.model, s) for s in close.provided]
    rivals = [(rival.model, s) for s in close.provided for rival in s.challengers if rival.reserve]
    for model, s in mains + rivals:
        used[model] = used.get(model, True) and s.reported is not None
    return used


def breaches(model: str, reported: bool = False) -> str | None:
    """How often real one-year losses passed the method's capital, if that has been measured."""
    if (record := one_year_record(model, reported)) is None:
        return None
    return f"{record.above_995} of {record.triangles} ({record.breach_rate:.1%})"


def track_record(close: Close) -> str:
    """One line on how often real losses passed each model's capital, and the standard formula's."""
    rates = []
    for name, reported in (models_used(close) | {"standard_formula": False}).items():
        record = one_year_record(name, reported)
        rate = f"{record.breach_rate:.1%}" if record else "not measured"
        label = "standard formula" if name == "standard_formula" else name
        caveat = ", on the books that it was tuned on" if record and record.tuned_on else ""
        rates.append(f"{label} {rate}{caveat}")
    return (
        f"Track record, as the SCR's breach rate on real books (0.5% is sound): {'; '.join(rates)}."
    )
