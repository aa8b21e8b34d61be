# The quarterly guide's year end. The ledger is simulated, and every setting is made up.
name: Year end 2025
currency: EUR
output: ../../results/ledger/2025q4
model: dynamic
tail: {extra_periods: auto}
solvency:
  risks: all
  discount: {rate: 0.025}
  expense_loading: 0.04
segment_table: {path: 2025q4.csv}
segments:
  - triangle:
      path: ../../sample_triangles/ledger.csv
      basis: incremental
      where: {type: payment}
      split_by: line
      development_grain: quarter
      as_of: 2025-12-31
    case_reserves: {where: {type: reserve}}
    recoveries: {where: {type: recovery}}
