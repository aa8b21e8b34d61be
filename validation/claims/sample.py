"""Writes the quarterly guide's ledger: python -m validation.claims.sample"""

import csv
from dataclasses import replace
from pathlib import Path

from validation import ROOT
from validation.claims import simulate
from validation.claims.catalogue import COMMERCIAL, OWN_DAMAGE
from validation.claims.files import ledger
from validation.claims.kinds import CaseReserving, Kind

SAMPLE = ROOT / "sample_triangles/ledger.csv"
KIND = Kind(
    "sample",
    "Two small lines, from January 2020 to March 2026",
    75,
    3,
    (
        replace(OWN_DAMAGE, name="motor", frequency=130),
        replace(COMMERCIAL, name="liability", frequency=100, cv=1.2, partials_per_year=1),
    ),
    CaseReserving(error=0.4, reviews_per_year=0.5),
    start_year=2020,
)
_HEADINGS = {
    "claim_id": "claim",
    "claim_type": "line",
    "accident_date": "loss_date",
    "transaction_date": "transaction_date",
    "transaction_type": "type",
    "amount": "movement",
}


def write_sample(path: Path = SAMPLE) -> None:
    columns = ledger(simulate(KIND, 0))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_HEADINGS.values())
        writer.writerows(zip(*(columns[n].astype(str).tolist() for n in _HEADINGS), strict=True))


if __name__ == "__main__":
    write_sample()
