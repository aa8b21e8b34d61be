# Every model on one triangle, for a validator.
name: Five models on the Ghana triangle
output: ../results/challengers
challengers: [dynamic, piecewise, lognormal, shifted_lognormal]
segments:
  - name: ghana
    triangle: {path: ../sample_triangles/ghana_incremental.csv, basis: incremental}
