"""A triangle, and how it was come by."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rjres.cautions import Remark
from rjres.files.assembly.listed_claims import ClaimHistory, ListedClaims
from rjres.files.locators import Locator
from rjres.files.meaning.contents import Contents
from rjres.files.source import Basis
from rjres.triangle import Triangle
from rjres.triangle.segment_data import Measure, OriginBasis


@dataclass(frozen=True)
class Reading:
    """One segment's triangle, with its source, its meaning and the reader's warnings."""

    name: str | None
    """The value of the `split_by` column."""
    triangle: Triangle
    path: Locator
    sha256: str
    """Of the bytes that were parsed."""
    location: str
    """The file, sheet and range."""
    basis: Basis
    """The basis of the file's amounts."""
    remarks: tuple[Remark, ...]
    unused_premium: str | None = None
    """The heading of a premium column that the source did not ask for."""
    measure: Measure = "paid"
    origin_basis: OriginBasis = "accident"
    earned_share: float | None = None
    """The share of a whole origin's claims that occur in the part of the newest origin that has
    run, where the file's finer origins or loss dates show it."""
    reported: Triangle | None = None
    """Reported claims, in the shape of `triangle`."""
    other_files: tuple[tuple[Locator, str], ...] = ()
    """The path and SHA-256 of each further file that was read."""
    meaning: str = ""
    """What the amounts and origins are taken to be, and on what evidence."""
    no_provision: str | None = None
    """Why the triangle can give no provision, whatever its measure."""
    contents: Contents = field(default_factory=Contents)
    claims: tuple[ListedClaims, ...] = ()
    """A claim list's single claims, for each column that is added up."""
    claims_above: Callable[[float], tuple[ClaimHistory, ...]] | None = None
    """In a run: the claims whose paid or reported amount passes an amount. Raises InputError."""
    further: "dict[str, Reading]" = field(default_factory=dict)
    """By their keys: its recoveries and its net claims, in the shape of `triangle`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the remarks."""
        return tuple(map(str, self.remarks))
