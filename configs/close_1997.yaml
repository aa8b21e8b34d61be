# The worked close. Run close_1996.yaml first, as `make run` does.
# The data are real, in thousands of dollars: see sample_triangles/README.md.
# The judgements, treaties, booked figures and unexpired cover are made up.
name: Year end 1997
valuation_date: "1997-12-31"
currency: USD
units: thousands
output: ../results/close/1997
model: dynamic
challengers: [odp]
tail: {extra_periods: auto}
previous: ../results/close        # the last signed close under this folder, or else the latest
ifrs17: {confidence: 0.75}
solvency:
  discount: {rate: 0.055}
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
      as_of: 1997
    reported: {value: reported}
    premiums: {last_year: 37865, next_year: 39200}
    unexpired: {unearned_premium: 23000, loss_ratio: 0.78, expense_ratio: 0.06}
    booked: 44000
    reinsurance: {quota_share: 0.2, credit_quality: 2}
  - name: commercial motor
    line_of_business: 4
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: commercial_auto}
      value: paid
      premium: premium
      as_of: 1997
    reported: {value: reported}
    premiums: {last_year: 13929, next_year: 14000}
    unexpired: {unearned_premium: 6700, loss_ratio: 0.85, expense_ratio: 0.06}
    booked: 17000
    selected:
      1997:
        method: bornhuetter_ferguson
        loss_ratio: 0.85
        reason: One year of payments says too little, and pricing expects 85%.
  - name: liability
    line_of_business: 8
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: other_liability}
      value: paid
      premium: premium
      as_of: 1997
    reported: {value: reported}
    premiums: {last_year: 2468, next_year: 2400}
    unexpired: {unearned_premium: 1150, loss_ratio: 0.7, expense_ratio: 0.06}
    booked: 4000
    large_losses:
      - {origin: 1996, reserve: 400, reason: An open product claim is reserved on counsel's advice.}
  - name: workers' compensation
    line_of_business: 3
    triangle:
      path: ../sample_triangles/schedule_p_1538.csv
      basis: cumulative
      where: {line: workers_compensation}
      value: paid
      premium: premium
      as_of: 1997
    reported: {value: reported}
    premiums: {last_year: 24258, next_year: 22000}
    unexpired: {unearned_premium: 8000, loss_ratio: 0.72, expense_ratio: 0.06}
    booked: 19000
    reinsurance:
      adverse_development: {attachment: 19000, limit: 3000, last_origin: all}
      credit_quality: 2
