# A run stored in format 1. Never regenerate it: later releases must open it as it is.
name: Stored run
output: out
valuation_date: 2023-12-31
currency: EUR
challengers: [lognormal]
sampler: {chains: 2, draws: 500, burn_in: 100}
tail: {extra_periods: 2}
solvency: {discount: {rate: 0.03}}
segments:
  - line_of_business: 4
    triangle: {path: claims.csv, basis: incremental, split_by: segment}
    exclude: [{origin: 2020, development: 2}]
