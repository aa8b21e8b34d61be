"""Each large claim's history, against sums taken from the ledger's rows."""

import numpy as np
import pandas as pd
import pytest

from rjres.errors import InputError
from rjres.files.companions import read_segment
from rjres.files.large_claims import claims_above
from rjres.files.reader import TriangleReader
from rjres.files.source import CompanionSource, TriangleSource
from validation.claims import simulate
from validation.claims.files import ledger

PAID = {"where": {"transaction_type": "payment"}}
RESERVES = {"where": {"transaction_type": "reserve"}}


@pytest.fixture(scope="module")
def rows():
    return pd.DataFrame(ledger(simulate("thin", 1).as_at(102)))


def found(folder, table, amount, keys, **companions):
    table.to_csv(folder / "list.csv", index=False)
    source, reader = TriangleSource(path="list.csv", **keys), TriangleReader()
    others = {key: CompanionSource(**value) for key, value in companions.items()}
    readings = read_segment(reader, source, folder, None, **others)
    return readings[0], claims_above(amount, reader, readings, source, folder, None, **others)[None]


def by_hand(rows, triangle, months):
    """Each claim's paid and held by column, for periods that end in June."""
    month = rows.transaction_date.dt.year * 12 + rows.transaction_date.dt.month
    age = month - rows.accident_date.dt.year * 12
    column = np.maximum(-((triangle.calendar.first_age_months - age) // months), 0)
    sums = rows.assign(column=column).pivot_table(
        "amount", "claim_id", ["transaction_type", "column"], "sum"
    )
    paid, moved = (
        sums[kind].reindex(columns=range(triangle.shape[1])).fillna(0)
        for kind in ("payment", "reserve")
    )
    return paid, moved.cumsum(axis=1)


@pytest.mark.parametrize(("grain", "months"), [("year", 12), ("quarter", 3)])
@pytest.mark.parametrize("form", ["movements", "incurred", "snapshots"])
def test_histories_are_the_ledgers_sums(tmp_path, rows, grain, months, form):
    keys = PAID | {"development_grain": grain, "as_of": str(rows.transaction_date.max())[:7]}
    companions = {"case_reserves": RESERVES}
    if form == "incurred":
        companions = {"reported": {"where": {"transaction_type": ["payment", "reserve"]}}}
    if form == "snapshots":
        moves = rows[rows.transaction_type == "reserve"]
        ends = pd.date_range(moves.accident_date.min(), keys["as_of"] + "-30", freq="QE")
        open_claims = pd.concat(
            moves[moves.transaction_date <= end]
            .groupby(["claim_id", "accident_date"], as_index=False)
            .amount.sum()
            .round({"amount": 2})
            .assign(valuation_date=end, transaction_type="reserve")
            for end in ends
        )
        open_claims[open_claims.amount > 0].to_csv(tmp_path / "open.csv", index=False)
        companions = {"case_reserves": RESERVES | {"path": "open.csv"}}
    amount = rows[rows.transaction_type == "payment"].groupby("claim_id").amount.sum().quantile(0.8)
    reading, histories = found(tmp_path, rows, amount, keys, **companions)
    paid, held = by_hand(rows, reading.triangle, months)
    large = (paid.cumsum(axis=1) + held).max(axis=1) > amount
    assert (large & (paid.sum(axis=1) < amount)).any()
    assert {each.number for each in histories} == set(paid.index[large])
    for each in histories:
        seen = reading.triangle.elapsed[each.row]
        np.testing.assert_allclose(each.paid, paid.loc[each.number], atol=1e-6)
        np.testing.assert_allclose(
            each.case_reserves[:seen], held.loc[each.number][:seen], atol=0.1
        )


def test_a_list_without_numbers_and_a_triangle_are_refused(tmp_path, rows):
    with pytest.raises(InputError, match="no claim numbers"):
        found(tmp_path, rows.drop(columns="claim_id"), 1, PAID)
    cells = [(2020 + i, 12 + 12 * j, 10 + j) for i in range(4) for j in range(4 - i)]
    table = pd.DataFrame(cells, columns=["origin", "age", "paid"])
    with pytest.raises(InputError, match="does not show single claims"):
        found(tmp_path, table, 1, {"basis": "cumulative"})
