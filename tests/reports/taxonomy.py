"""The sums that EIOPA's taxonomy 2.8.2 asks of S.17.01, and its ties to S.18.01 and S.19.01.

As there, an empty cell counts as nothing.
"""

import pytest

SUMS = {
    "R0060": "R0070 R0080 R0090", "R0100": "R0110 R0120 R0130", "R0150": "R0060 -R0140",
    "R0160": "R0170 R0180 R0190", "R0200": "R0210 R0220 R0230", "R0250": "R0160 -R0240",
    "R0260": "R0060 R0160", "R0270": "R0150 R0250", "R0320": "R0010 R0260 R0280",
    "R0330": "R0050 R0140 R0240", "R0340": "R0320 -R0330",
}  # fmt: skip
IMPLIED = [
    ("R0340", "R0010 -R0050 R0270 R0280"),
    ("R0060", "R0370 R0380 -R0390 -R0400"),
    ("R0160", "R0410 R0420 -R0430 -R0440"),
]
"""A second rule for R0340, and the provisions as their discounted cash flows."""
CLAIMS = {"R0260/C0360": "R0160 -R0420", "R0460/C0960": "R0240", "R0660/C1560": "R0250 -R0420"}
"""By cell of S.19.01, which leaves out expenses."""
FLOWS = {
    "C0010": "R0370", "C0020": "R0380", "C0030": "R0390", "C0050": "R0410", "C0060": "R0420",
    "C0080": "R0440", "C0090": "R0330",
}  # fmt: skip
"""The row of S.17.01 that holds each column of S.18.01, discounted."""
LINES = {line: f"C{20 + 10 * n:04}" for n, line in enumerate((*range(1, 13), *range(25, 29)))}


def check_sums(results, rate=None):
    """Gives the number of sums checked. With a flat `rate`, yearly cash flows are tied too."""
    (cells,), (flows,) = (
        [t["cells"] for t in results["templates"] if t["code"] == code]
        for code in ("S.17.01", "S.18.01")
    )

    def total(rows, column):
        signed = ((-1 if row[0] == "-" else 1, row.lstrip("-")) for row in rows.split())
        return sum(sign * cells.get(f"{row}/{column}", 0) for sign, row in signed)

    rows, columns = map(set, zip(*(cell.split("/") for cell in cells), strict=True))
    pairs = {
        f"{row} = {parts}, in {column}": (total(row, column), total(parts, column))
        for row, parts in (*SUMS.items(), *IMPLIED)
        for column in columns
    }
    for row in rows - {"R0350", "R0360"}:
        pairs[row] = total(row, "C0180"), sum(total(row, c) for c in columns - {"C0180"})
    for table in (t for t in results["templates"] if t["code"] == "S.19.01"):
        for cell in CLAIMS.keys() & table["cells"].keys():
            column = LINES[table["header"]["Z0010"]]
            pairs[f"{cell}, {column}"] = table["cells"][cell], total(CLAIMS[cell], column)
    for column, row in FLOWS.items() if rate is not None else ():
        paid = [flows.get(f"R{10 * t + 10:04}/{column}", 0) for t in range(31)]
        value = sum(x / (1 + rate) ** (t + 0.5) for t, x in enumerate(paid))
        pairs[column] = value, total(row, "C0180")
    for column in columns:
        assert (f"R0260/{column}" in cells) == (f"R0280/{column}" in cells)
    for rule, (found, expected) in pairs.items():
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-6), rule
    return len(pairs)
