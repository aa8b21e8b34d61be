# The liability triangle of Verrall and Wüthrich, with the published model and a challenger.
# Our copy comes from a damaged scan: see sample_triangles/README.md.
name: Liability sample
output: ../results/liability
challengers: [dynamic]
solvency:
  discount: {rate: 0.03}
segments:
  - name: liability
    line_of_business: 8
    triangle:
      path: ../sample_triangles/liability_cumulative.csv
      basis: cumulative
