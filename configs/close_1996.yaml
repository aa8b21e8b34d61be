# The first of two year-end closes of one company. close_1997.yaml starts from it.
# The data are real, in thousands of dollars: see sample_triangles/README.md.
# The judgements, treaties, booked figures and unexpired cover are made up.
name: Year end 1996
valuation_date: "1996-12-31"
currency: USD
units: thousands
output: ../results/close/1996
model: dynamic
challengers: [odp]
tail: {extra_periods: auto}
ifrs17: {confidence: 0.75}
solvency:
  discount: {rate: 0.06}
  expense_loading: 0.03
  risks: all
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
    premiums: {last_year: 36221, next_year: 37600}
    unexpired: {unearned_premium: 22000, loss_ratio: 0.8, expense_ratio: 0.06}
    reinsurance: {quota_share: 0.2, credit_quality: 2}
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
    premiums: {last_year: 14231, next_year: 14000}
    unexpired: {unearned_premium: 6800, loss_ratio: 0.8, expense_ratio: 0.06}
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
    premiums: {last_year: 2771, next_year: 2500}
    unexpired: {unearned_premium: 1200, loss_ratio: 0.7, expense_ratio: 0.06}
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
    premiums: {last_year: 27918, next_year: 24500}
    unexpired: {unearned_premium: 9000, loss_ratio: 0.7, expense_ratio: 0.06}
