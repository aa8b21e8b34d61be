# Run by release 0.2.0 (3bd011f). Never regenerate its results: later releases must open them.
# The claims are from sample_triangles/schedule_p_1538.csv. The judgements are made up.
name: Year end 1996
valuation_date: "1996-12-31"
output: "1996"
previous: "1995"
currency: EUR
units: thousands
fx: {USD: 0.9}
sampler: {chains: 2, draws: 1000, burn_in: 200}
ifrs17: {confidence: 0.75}
solvency: {discount: {rate: 0.05}, expense_loading: 0.05}
segments:
  - name: motor
    model: odp
    currency: USD
    line_of_business: 4
    tail: {curve: exponential, extra_periods: 3}
    triangle:
      {path: claims.csv, basis: cumulative, where: {line: commercial_auto}, value: paid,
       premium: premium, as_of: 1996}
    reported: {value: reported}
    inflation: {past: 0.03, future: 0.02}
    exclude: [{origin: 1991, development: 3}]
    large_losses: [{origin: 1993, development: 2, paid: 300, reserve: 100, reason: A fire.}]
    selected:
      1996: {method: bornhuetter_ferguson, loss_ratio: 0.85, reason: Pricing expects 85%.}
    booked: 16000
    reinsurance: {quota_share: 0.2, adverse_development: {attachment: 12000, limit: 2000}}
  - name: workers
    model: dynamic
    line_of_business: 3
    tail: {extra_periods: 3}
    triangle:
      {path: claims.csv, basis: cumulative, where: {line: workers_compensation}, value: paid,
       premium: premium, as_of: 1996}
    reported: {value: reported}
    booked: 19000
    reinsurance: {quota_share: 0.1}
