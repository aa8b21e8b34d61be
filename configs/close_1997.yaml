# The worked close. Run close_1996.yaml first, as `make run` does.
# The data are real, in thousands of dollars: see sample_triangles/README.md.
# The judgements, treaties and booked figures are made up.
name: Year end 1997
valuation_date: "1997-12-31"
currency: USD
units: thousands
output: ../results/close/1997
model: dynamic
challengers: [odp]
tail: {extra_periods: auto}
previous: ../results/close        # the latest earlier close under this folder
ifrs17: {confidence: 0.75}
solvency:
  discount: {rate: 0.055}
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
      as_of: 1997
    reported: {value: reported}
    booked: 44000
    reinsurance: {quota_share: 0.2}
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
    booked: 19000
    reinsurance:
      adverse_development: {attachment: 19000, limit: 3000}
