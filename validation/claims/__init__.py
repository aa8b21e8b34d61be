"""A claim-level simulator that knows its true mean, and shares no code with the models.

    book = simulate("motor_quarterly", seed=1)
    triangles = book.triangles()  # or book.triangles(12, 3): years, developed by quarter
    triangles.true_reserve(), triangles.actual_reserve()

The true mean of a cell is its expected payment given the book's parameters. Those include each
accident year's frequency level, and the month and strength of each catastrophe up to the
valuation date. It is not conditional on any claim, and covers no accident after that date.
"""

from validation.claims.book import Book, simulate
from validation.claims.catalogue import KINDS
from validation.claims.kinds import CaseReserving, ClaimType, Delay, Kind, Recovery
from validation.claims.triangles import Triangles

__all__ = [
    "KINDS",
    "Book",
    "CaseReserving",
    "ClaimType",
    "Delay",
    "Kind",
    "Recovery",
    "Triangles",
    "simulate",
]
