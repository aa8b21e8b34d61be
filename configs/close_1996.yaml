# The first of two year-end closes of one company. close_1997.yaml starts from it.
# The data are real, in thousands of dollars: see sample_triangles/README.md.
# The judgements, treaties and booked figures are made up.
name: Year end 1996
valuation_date: "1996-12-31"
currency: USD
units: thousands
output: ../results/close/1996
model: dynamic
challengers: [odp]
tail: {extra_periods: auto}
solvency:
  discount: {rate: 0.06}
  expense_loading: 0.03
segments:
  - name: private motor
    line_of_business: 4
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: private_passenger_auto}
      value: paid
      premium: premium
      as_of: 1996
    reported: {value: reported}
  - name: commercial motor
    line_of_business: 4
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: commercial_auto}
      value: paid
      premium: premium
      as_of: 1996
    reported: {value: reported}
  - name: liability
    line_of_business: 8
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: other_liability}
      value: paid
      premium: premium
      as_of: 1996
    reported: {value: reported}
  - name: workers' compensation
    line_of_business: 3
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: workers_compensation}
      value: paid
      premium: premium
      as_of: 1996
    reported: {value: reported}
