"""Names the keys of a spec that a backtest does not apply."""

from rjres.spec.keys import Shared, Spec

# These lists name what is safe, so that a key added to the spec is reported until it is put here.
_APPLIED = {
    *("triangle", "reported", "case_reserves", "exclude", "line_of_business", "segments", "seed"),
    *("model", "challengers", "model_options", "priors", "negatives", "dispersion", "sampler"),
    *("tail", "tail.curve", "tail.criterion", "tail.benchmark", "segment_table"),
}
_CHANGE_NO_RESERVE = {
    *("version", "name", "output", "dump", "valuation_date", "currency", "fx", "portfolio"),
    *("solvency", "ifrs17", "booked", "tail.reason", "units", "unexpired", "premiums"),
}


def unapplied_warnings(spec: Spec) -> tuple[str, ...]:
    """`spec` has each segment's inherited keys filled in."""
    keys = set().union(*map(_keys_set, (spec, *spec.segments))) - _APPLIED - _CHANGE_NO_RESERVE
    warnings = []
    if others := sorted(keys - {"tail.extra_periods"}):
        warnings.append(
            f"A backtest cannot apply {', '.join(others)} as at the cut, so each model is scored "
            f"without {'them' if len(others) > 1 else 'it'}. The scores are not those of the "
            "figures that a run of this spec gives."
        )
    if any(segment.tail.extra_periods for segment in spec.segments):
        warnings.append(
            "Each model is scored without tail.extra_periods. The run-off and one-year tests stop "
            "at the last column that existed at the cut, and the tail test projects the columns "
            "that it hides."
        )
    return tuple(warnings)


def _keys_set(block: Shared) -> set[str]:
    tail = block.tail.model_dump(exclude_defaults=True)
    return {*block.model_dump(exclude_defaults=True), *(f"tail.{key}" for key in tail)}
