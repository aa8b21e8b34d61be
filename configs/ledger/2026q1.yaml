# The quarterly guide's first quarter. The ledger is simulated, and every setting is made up.
name: First quarter 2026
currency: EUR
output: ../../results/ledger/2026q1
previous: ../../results/ledger    # the last signed close under this folder
model: dynamic
tail: {extra_periods: auto}
solvency:
  risks: all
  discount: {rate: 0.027}
  expense_loading: 0.04
segment_table: {path: 2026q1.csv}
segments:
  - triangle:
      path: ../../sample_triangles/ledger.csv
      basis: incremental
      where: {type: payment}
      split_by: line
      development_grain: quarter
      as_of: 2026-03-31
    case_reserves: {where: {type: reserve}}
    recoveries: {where: {type: recovery}}
