"""What a caller asks of the sums of simulated cells. Importing it loads no compiler."""

from dataclasses import dataclass

from rjres.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Tally:
    """By default every future cell counts in full, and none is set apart."""

    held_out: Mask | None = None
    """Future cells whose sum a backtest scores: origins × (columns + extra periods)."""
    origin_weights: Floats | None = None
    """Each origin's cells are multiplied by its weight."""
    period_weights: Floats | None = None
    """The same by payment period, for at least as many periods as are projected."""
    tail_weight: float = 1.0
    """The cells past the last column are multiplied by this too."""

    @property
    def has_weights(self) -> bool:
        given = (self.origin_weights, self.period_weights)
        return self.tail_weight != 1 or any(weights is not None for weights in given)
