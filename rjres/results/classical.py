"""The records of the classical methods that stand beside a model. Fields are JSON keys."""

from dataclasses import dataclass, field

from rjres.results.figures import Histogram, Quantiles


@dataclass(frozen=True)
class OriginBenchmark:
    """One origin's reserve by a classical method."""

    origin: str
    mean: float
    sd: float | None = None
    one_year_sd: float | None = None


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """A classical method's reserve up to the last column, or the reason why there is none."""

    mean: float | None = None
    sd: float | None = None
    by_origin: tuple[OriginBenchmark, ...] = ()
    reason: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ChainLadder(Benchmark):
    """The volume-weighted chain ladder."""

    factors: tuple[float | None, ...] = ()
    """From each column to the next; None for one that has no data and is not needed."""


@dataclass(frozen=True, kw_only=True)
class Mack(Benchmark):
    """Mack's (1993) standard error of the chain ladder."""

    one_year_sd: float | None = None
    """Merz and Wüthrich's."""
    sigmas: tuple[float | None, ...] = ()


@dataclass(frozen=True, kw_only=True)
class AnalyticOdp(Benchmark):
    """The over-dispersed Poisson model's prediction error, by formula."""

    process_sd: float | None = None
    parameter_sd: float | None = None
    dispersion: float | None = None


@dataclass(frozen=True, kw_only=True)
class Bootstrap(Benchmark):
    """The bootstrap of the over-dispersed Poisson model."""

    quantiles: Quantiles = field(default_factory=dict)
    tvar_995: float | None = None
    draws: int = 0
    histogram: Histogram | None = None


@dataclass(frozen=True, kw_only=True)
class ExpectedLoss(Benchmark):
    """A method that applies the unpaid share to an expected ultimate."""

    loss_ratio: float | None = None
    """Over all the origins."""


@dataclass(frozen=True)
class Benchmarks:
    """The classical methods. The last three need reported claims or an expected ultimate."""

    chain_ladder: ChainLadder
    mack: Mack
    odp: AnalyticOdp
    bootstrap: Bootstrap
    reported_chain_ladder: ChainLadder | None = None
    """The ultimate on reported claims, less what is paid."""
    bornhuetter_ferguson: ExpectedLoss | None = None
    cape_cod: ExpectedLoss | None = None
