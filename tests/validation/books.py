"""A small simulated book with recoveries, partial payments, annuities and inflation."""

from dataclasses import replace

from validation.claims import KINDS, simulate

SMALL = replace(
    KINDS["salvage"],
    months=60,
    types=(
        replace(KINDS["salvage"].types[0], frequency=150),
        *(replace(t, frequency=t.frequency / 10) for t in KINDS["workers_compensation"].types),
    ),
    inflation=0.05,
)
BOOK = simulate(SMALL, 0)
