# Three published triangles, treated as one portfolio only to show the aggregation.
name: Portfolio sample
output: ../results/portfolio
currency: EUR
challengers: [dynamic]
tail: {curve: average, extra_periods: 10}
solvency:
  discount: {rate: 0.03}
  expense_loading: 0.02
segments:
  - name: general liability
    line_of_business: 8
    triangle: {path: ../sample_triangles/taylor_ashe_incremental.csv, basis: incremental}
    exclude: [{origin: 4, development: 4}]
  - name: motor
    line_of_business: 4
    triangle: {path: ../sample_triangles/merz_wuthrich_cumulative.csv, basis: cumulative}
  - name: property
    line_of_business: 7
    triangle: {path: ../sample_triangles/de_alba_incremental.csv, basis: incremental, measure: paid}
    tail: {curve: exponential, extra_periods: 0}
