"""Single claims of a large list. Only those that could be large are ever taken row by row."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.files.assembly.listed_claims import ClaimKey
from rjres.files.formats.ledger.dictionaries import slices
from rjres.files.tables.claims.by_claim import RowsByClaim
from rjres.files.tables.ledger.entries import LedgerEntries

_BINS = np.uint64((1 << 24) - 1)
"""A mask on the hashes. Claims that share a bin only make each other look larger."""


@dataclass(frozen=True)
class LedgerByClaim:
    """The `ListedClaims` of a reduced table. `reduced` would take each entry for one row."""

    reduced: RowsByClaim

    @property
    def entries(self) -> LedgerEntries:
        assert isinstance(self.reduced.placed.entries, LedgerEntries)
        return self.reduced.placed.entries

    def passing(self, amount: float) -> set[ClaimKey]:
        table, column = self.entries.table, self.reduced.column
        # Every segment has the same suspects, so they are found and named once.
        key = "suspects", id(self.entries.reduction), column, amount
        if key not in table.columns.derived:
            table.columns.derived[key] = self._are_large(amount)
        are_large = table.columns.derived[key]
        found = self._rows(are_large).passing(amount)
        hashes = {int(key.number) for key in found}
        if hashes and self.reduced.basis == "incremental":
            hashes |= set(np.unique(self.entries.hashes(column)[are_large]).tolist())
        names = table.columns.claim_names(table.area.left + column, hashes)
        return {ClaimKey(names[int(key.number)], key.origin) for key in found}

    def movements(self, claims: Set[ClaimKey]) -> Iterator[tuple[ClaimKey, Ints, Floats]]:
        table, column = self.entries.table, self.reduced.column
        names = table.columns.claims_named(table.area.left + column, {key.number for key in claims})
        is_wanted = np.zeros(int(_BINS) + 1, dtype=bool)
        is_wanted[np.array(list(names), dtype=np.uint64) & _BINS] = True
        origins = {key.origin for key in claims}
        keys = {
            ClaimKey(str(hashed), origin)
            for hashed, name in names.items()
            for origin in origins
            if (name, origin) in claims
        }
        for key, months, amounts in self._rows(self._in_bins(is_wanted)).movements(keys):
            yield ClaimKey(names[int(key.number)], key.origin), months, amounts

    def _are_large(self, amount: float) -> Mask:
        """No total of payments passes the sum of their sizes."""
        hashes, amounts = (
            self.entries.hashes(self.reduced.column),
            self.entries.reduction.values.amounts,
        )
        sizes = np.zeros(int(_BINS) + 1)
        for rows in slices(len(hashes)):
            np.add.at(sizes, hashes[rows] & _BINS, np.abs(np.nan_to_num(amounts[rows])))
        return self._in_bins(sizes * (1 + 1e-9) > amount)

    def _in_bins(self, is_wanted: Mask) -> Mask:
        hashes = self.entries.hashes(self.reduced.column)
        return np.concatenate([is_wanted[hashes[rows] & _BINS] for rows in slices(len(hashes))])

    def _rows(self, is_wanted: Mask) -> RowsByClaim:
        """Totals are taken whole, since all the claims show whether they are snapshots."""
        own = self.reduced
        parts = np.zeros(len(self.entries.rows), dtype=np.int64)
        parts[own.records] = own.parts
        rows, stand_ins = self.entries.some_rows(
            own.records, is_wanted if own.basis == "incremental" else None
        )
        placed = own.placed.with_rows(rows, stand_ins)
        return replace(
            own, placed=placed, records=np.arange(len(stand_ins)), parts=parts[stand_ins]
        )
