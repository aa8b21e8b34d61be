# An example of each key of the spec: one line, or a list of them.
#
#   set     the key's value; or `each`, several values whose outcomes must all differ
#   given   other keys that it needs, by dotted name. null removes one
#   moves   what it must change: a dotted path into the first segment of results.json, or from
#           the top with a leading /. By default reserve.mean
#   to      what that must then be
#
# The spec is otherwise one segment, on paid.csv of files.py. A key that only a segment has is
# named without `segments.`. A key that is refused without it also counts as having an effect.

version: {set: 1, moves: null}  # The only version.
name: {set: Year end, moves: /name, to: Year end}
units: {set: thousands, moves: /units, to: thousands}
output: {set: elsewhere, moves: /folder, to: elsewhere}
seed: {set: 1}
valuation_date: {set: 2027-12-31, given: {triangle.path: counted.csv}, moves: solvency.regime, to: eu_2027}
currency: {set: PLN, moves: /portfolio.currency, to: PLN}
segments.name: {set: fleet, moves: name, to: fleet}
line_of_business: {set: 8, moves: solvency.capital.1.sigma, to: 0.11}
dump: {each: [[row], [column], [by_origin]], moves: /dumped}

model: {each: [piecewise, lognormal, shifted_lognormal, dynamic], given: {tail.curve: null}}
challengers: {set: [lognormal], moves: challengers.0.model, to: lognormal}
negatives: {set: net, given: {triangle.path: negative.csv, triangle.basis: incremental}}
dispersion: {set: 50, moves: reserve.sd}

tail.curve: {each: [average, power, inverse_power, weibull]}
tail.extra_periods: {each: [0, 3, auto], moves: tail_reserve}
tail.criterion: {each: [predictive, probability], given: {tail.curve: auto}, moves: recommendation}
tail.factor: {set: 1.2, given: {tail.extra_periods: 5, tail.reason: Why}, moves: tail_reserve}
tail.reason: {set: Why, given: {tail.extra_periods: 5, tail.factor: 1.2}, moves: adjustments.0.reason, to: Why}
tail.benchmark.factors: {each: [[1.6, 1.2, 1.1, 1.05, 1.03, 1.02, 1.02], {60: 1.04, 72: 1.03}], given: {model: dynamic, tail.curve: null, tail.extra_periods: 4}, moves: tail_reserve}
tail.benchmark.credibility: {set: 0.1, given: {model: dynamic, tail.curve: null, tail.extra_periods: 4, tail.benchmark.path: market.csv, tail.benchmark.basis: cumulative}, moves: tail_reserve}
tail.benchmark.reason: {set: Market, given: {model: dynamic, tail.curve: null, tail.extra_periods: 4, tail.benchmark.factors: {60: 1.04, 72: 1.03}}, moves: fit_judgements.0.reason, to: Market}
tail.benchmark.basis: {set: factors, given: {model: dynamic, tail.curve: null, tail.extra_periods: 4, tail.benchmark.path: factors.csv}, moves: tail_reserve}

priors.row_cv: {set: 0.02}
priors.column_cv: {set: 0.1}
priors.curve_sd: {set: 0.1}
priors.ultimates: {each: [{2025: 14000}, [9000, 9000, 9000, 9000, 9000, 20000]]}
priors.loss_ratio: {each: [0.6, {2025: 0.9}, [0.6, 0.6, 0.6, 0.6, 0.6, 0.7]], given: {priors.premium: [14000, 14000, 14000, 14000, 14000, 20000]}}
priors.premium: {each: [{2025: 14000}, [1, 1, 1, 1, 1, 20000]], given: {priors.loss_ratio: {2025: 0.9}}}

sampler.chains: {set: 3, moves: reserve.draws, to: 900}
sampler.draws: {set: 400, moves: reserve.draws, to: 800}
sampler.burn_in: {set: 70}
sampler.method: {set: published}
sampler.steps: {set: [0.2, 0.05], given: {sampler.method: published}}
sampler.precision: {set: 0.003, moves: reserve.draws}
sampler.max_draws: {set: 500, given: {sampler.precision: 0.001}, moves: reserve.draws, to: 1000}

model_options.piecewise.knots: {each: [most_probable, [3, 4]], given: {model: piecewise, tail.curve: null}}
model_options.lognormal.k: {each: [2, individual], given: &lognormal {model: lognormal}}
model_options.lognormal.columns.sd: {set: 0.05, given: *lognormal}
model_options.lognormal.columns.cv: {set: 0.01, given: *lognormal}
model_options.lognormal.columns.means: {set: {2: -2}, given: *lognormal}
model_options.lognormal.alpha.sd: {set: 0.1, given: *lognormal}
model_options.lognormal.alpha.cv: {set: 0.1, given: {model: lognormal, model_options.lognormal.alpha.mean: -1}}
model_options.lognormal.alpha.mean: {set: -5, given: *lognormal}
model_options.lognormal.beta.sd: {set: 0.1, given: *lognormal}
model_options.lognormal.beta.cv: {set: 0.1, given: {model: lognormal, model_options.lognormal.beta.mean: 1}}
model_options.lognormal.beta.mean: {set: 5, given: *lognormal}
model_options.shifted_lognormal.shift: {each: [plug_in, 500], given: &shifted {model: shifted_lognormal, tail.curve: null, triangle.path: negative.csv, triangle.basis: incremental}}
model_options.shifted_lognormal.variance: {set: 0.5, given: *shifted}

solvency.discount.rate: {set: 0.05, moves: solvency.best_estimate}
solvency.discount.path: {set: rates.csv, moves: solvency.best_estimate}
solvency.discount.curve: {each: [Euro, Poland], given: {solvency.discount.path: eiopa.xlsx}, moves: solvency.best_estimate}
solvency.discount.volatility_adjustment: {set: true, given: {solvency.discount: {path: eiopa.xlsx, curve: Euro}}, moves: solvency.best_estimate}
solvency.timing: {set: end_of_period, given: {solvency.discount.rate: 0.05}, moves: solvency.best_estimate}
solvency.expense_loading: {set: 0.05, moves: solvency.best_estimate}
solvency.capital: {each: [standard_formula, undertaking_specific], given: {line_of_business: 8}, moves: solvency.scr}
solvency.opening_capital: {set: 500, moves: solvency.scr, to: 500}
solvency.standard_formula.sigmas: {set: {8: 0.2}, given: {line_of_business: 8}, moves: solvency.capital.1.scr}
solvency.standard_formula.volume: {set: undiscounted, given: {line_of_business: 8, solvency.discount.rate: 0.05}, moves: solvency.capital.1.scr}
solvency.risk_margin.regime: {each: [eu_2027, uk], moves: solvency.risk_margin}
solvency.risk_margin.cost_of_capital: {set: 0.05, moves: solvency.risk_margin}
solvency.risk_margin.decay: {set: 0.5, moves: solvency.risk_margin}
solvency.risk_margin.floor: {set: 0.4, given: {solvency.risk_margin.decay: 0.5}, moves: solvency.risk_margin}
solvency.risk_margin.decay_offset: {set: 1, given: {solvency.risk_margin.decay: 0.5}, moves: solvency.risk_margin}
solvency.risk_margin.volatility_adjustment: {set: true, given: {solvency.discount: {path: eiopa.xlsx, curve: Euro, volatility_adjustment: true}}, moves: solvency.risk_margin}

solvency.risks: {set: all, moves: /balance_sheet.risk_margin}
solvency.standard_formula.premium_sigmas: {set: {8: 0.1}, given: &volume {line_of_business: 8, solvency.risks: all, premiums.next_year: 900000, premiums.last_year: 800000}, moves: /balance_sheet.capital.premium, to: 270000}
premiums.next_year: {each: [700000, 900000], given: *volume, moves: /balance_sheet.capital.premium}
premiums.last_year: {each: [800000, 950000], given: *volume, moves: /balance_sheet.capital.premium}
premiums.later: {set: 100000, given: *volume, moves: /balance_sheet.capital.premium, to: 336000}
premiums.gross_last_year: {set: 1000000, given: *volume, moves: /balance_sheet.capital.operational, to: 30000}
premiums.gross_year_before: {set: 500000, given: *volume, moves: /balance_sheet.capital.operational, to: 30000}
portfolio.catastrophe: {set: 5000, given: *volume, moves: /balance_sheet.capital.non_life}
portfolio.lapse: {set: 5000, given: *volume, moves: /balance_sheet.capital.non_life}
portfolio.health_catastrophe: {set: 5000, given: &health {line_of_business: 1, solvency.risks: all}, moves: /balance_sheet.capital.health}
portfolio.health_lapse: {set: 5000, given: *health, moves: /balance_sheet.capital.health}
unexpired.unearned_premium: {set: 2000, given: &cover {unexpired.unearned_premium: 1000, unexpired.loss_ratio: 0.6}, moves: premium_provision.best_estimate, to: 1200}
unexpired.loss_ratio: {set: 0.9, given: *cover, moves: premium_provision.best_estimate, to: 900}
unexpired.future_premium: {set: 2000, given: *cover, moves: premium_provision.best_estimate, to: -200}
unexpired.expense_ratio: {set: 0.1, given: *cover, moves: premium_provision.best_estimate, to: 700}
unexpired.acquisition_ratio: {set: 0.2, given: {<<: *cover, unexpired.future_premium: 500}, moves: premium_provision.best_estimate, to: 500}
unexpired.months: {set: 30, given: *cover, moves: premium_provision.cash_flows.0.claims}
unexpired.ceded_share: {set: 0.5, given: *cover, moves: /balance_sheet.recoverables, to: 300}
unexpired.reinsurance_premium: {set: 100, given: {<<: *cover, unexpired.ceded_share: 0.5}, moves: /balance_sheet.recoverables, to: 200}
reinsurance.credit_quality: {each: [0, 5], given: {reinsurance.quota_share: 0.3}, moves: net.default_adjustment}
reinsurance.default_probability: {set: 0.005, given: {reinsurance.quota_share: 0.3}, moves: net.default_adjustment}

portfolio.correlation: {each: [0.3, [[1, 0.9, 0], [0.9, 1, 0], [0, 0, 1]]], given: {triangle.path: regions.csv, triangle.split_by: region}, moves: /portfolio.solvency.scr}
portfolio.segments: {set: [west, south, north], given: {triangle.path: regions.csv, triangle.split_by: region, portfolio.correlation: [[1, 0.9, 0], [0.9, 1, 0], [0, 0, 1]]}, moves: /portfolio.solvency.scr}
portfolio.health_correlation: {set: 0.8, given: {line_of_business: 8, segments.1: {line_of_business: 1, triangle: {path: larger.csv, basis: cumulative}}}, moves: /portfolio.solvency.scr}

inflation.past: {each: [0.05, {2021: 0.1, 2022: 0.1, 2023: 0, 2024: 0, 2025: 0}], given: {inflation.future: 0.02}}
inflation.future: {each: [0.05, {2026: 0.1, 2027: 0}], given: {inflation.past: 0.02}}
segment_table.path: {set: settings.csv, moves: booked.amount, to: 9000}
segment_table.sheet: {set: Then, given: {segment_table.path: settings.xlsx}, moves: booked.amount, to: 8000}
segment_table.range: {set: "A1:B2", given: {segment_table.path: settings.xlsx, segment_table.sheet: Now}, moves: booked.amount, to: 9000}
segment_table.decimal: {set: ",", given: {segment_table.path: points.csv}, moves: booked.amount, to: 9000}
segment_table.separator: {set: "~", given: {segment_table.path: settings.txt}, moves: booked.amount, to: 9000}
segment_table.encoding: {set: cp1250, given: {segment_table.path: wypadki.csv, segments.name: wypłaty}, moves: booked.amount, to: 9000}
fx: {each: [{PLN: 0.2}, {PLN: 0.3}], given: {currency: EUR, segments.currency: PLN}, moves: /portfolio.solvency.best_estimate}
previous: {set: last_close, moves: movement.actual_payments}
ifrs17.discount.rate: {each: [0.01, 0.09], given: {ifrs17.confidence: 0.75}, moves: ifrs17.present_value}
ifrs17.discount.path: {set: rates.csv, given: {ifrs17.confidence: 0.75}, moves: ifrs17.present_value}
ifrs17.discount.curve: {each: [Euro, Poland], given: {ifrs17.confidence: 0.75, ifrs17.discount.path: eiopa.xlsx}, moves: ifrs17.present_value}
ifrs17.discount.volatility_adjustment: {set: true, given: {ifrs17.confidence: 0.75, ifrs17.discount: {path: eiopa.xlsx, curve: Euro}}, moves: ifrs17.present_value}
ifrs17.expense_loading: {set: 0.02, given: {ifrs17.confidence: 0.75}, moves: ifrs17.present_value}
ifrs17.confidence: {each: [0.6, 0.9], moves: risk_adjustment.amount}
earned: {set: {2025: 0.5}}
premium_basis: {each: [whole, to_date], given: {earned: {2025: 0.5}, priors.premium: {2025: 14000}}, moves: by_origin.5.premium}
count_as_gross: {set: true, given: {triangle.path: net.csv}, moves: cautions.0.rank, to: note}
booked: {set: 9000, moves: booked.amount, to: 9000}
large_losses.origin: {each: [2021, 2022], given: &large {large_losses.origin: 2021, large_losses.development: 2, large_losses.paid: 900, large_losses.reason: Why}}
large_losses.development: {each: [1, 2], given: *large}
large_losses.paid:
  - {set: 500, given: *large}
  - {set: {1: 200, 2: 500}, given: {large_losses.origin: 2021, large_losses.ibnr: 100, large_losses.reason: Why}}
large_losses.threshold: {set: 16000, given: {triangle.path: snapshots.csv, triangle.grain: year, triangle.value: amount, triangle.claim: file}}
large_losses.reserve: {set: 500, given: *large}
large_losses.case_reserves: {set: {2: 700, 3: 500}, given: {large_losses.origin: 2023, large_losses.ibnr: 100, large_losses.reason: Why}}
large_losses.ibnr: {set: 500, given: *large}
large_losses.reason: {set: Fire, given: *large, moves: adjustments.0.reason, to: Fire}
selected.ultimate: {set: 15000, given: {selected.reason: Why}, moves: by_origin.5.ultimate, to: 15000}
selected.method: {set: bornhuetter_ferguson, given: &ratio {selected.loss_ratio: 0.9, selected.reason: Why, priors.premium: {2025: 14000}}}
selected.loss_ratio: {set: 0.5, given: {<<: *ratio, selected.method: bornhuetter_ferguson}}
selected.reason: {set: Pricing, given: {selected.ultimate: 15000}, moves: adjustments.0.reason, to: Pricing}
selected.blend: {each: [{chain_ladder: 1}, {chain_ladder: 0.5, model: 0.5}], given: {selected.reason: Why}}
selected.tail: {each: [1.05, {chain_ladder: 1.1}], given: &ladder {selected.method: chain_ladder, selected.reason: Why}}
factors.last: {set: 2, given: &factors {<<: *ladder, factors.reason: Why}}
factors.average: {set: simple, given: *factors}
factors.override: {set: {1: 2}, given: *factors}
factors.omit.origin: {set: 2021, given: *factors}
factors.omit.development: {set: 1, given: {<<: *factors, factors.omit.origin: 2021}}
factors.omit.calendar: {set: 2023, given: *factors}
factors.reason: {set: Faster, given: {<<: *ladder, factors.last: 2}, moves: adjustments.1.reason, to: Faster}
factors.reported.last: {set: 2, given: &on_reported {<<: *factors, selected.method: reported_chain_ladder, triangle.path: long.csv, triangle.value: amount, reported.value: incurred}}
factors.reported.average: {set: simple, given: *on_reported}
factors.reported.override: {set: {1: 2}, given: *on_reported}
factors.reported.omit.origin: {set: 2021, given: *on_reported}
factors.reported.omit.development: {set: 1, given: {<<: *on_reported, factors.reported.omit.origin: 2021}}
factors.reported.omit.calendar: {set: 2023, given: *on_reported}
loads.name: {set: Binary events, given: {loads.share: 0.02, loads.reason: Why}, moves: adjustments.0.description}
loads.share: {each: [0.02, 0.05], given: &load {loads.name: Latent claims, loads.reason: Why}}
loads.amount: {set: 400, given: *load, moves: adjustments.0.effect, to: 400}
loads.ceded: {set: true, given: {<<: *load, loads.amount: 400, reinsurance.quota_share: 0.3}, moves: net.reserve.mean}
loads.reason: {set: Study, given: {loads.name: Handling, loads.amount: 400}, moves: adjustments.0.reason, to: Study}
recoveries.path: {set: smaller/paid.csv}
net.triangle.path: {set: smaller/paid.csv, moves: net.reserve.mean}
reinsurance.excess_of_loss.retention: {each: [9000, {2020: 9000}], given: &listed {triangle.path: snapshots.csv, triangle.grain: year, triangle.value: amount, triangle.claim: file}, moves: net.reserve.mean}
reinsurance.excess_of_loss.limit: {each: [2000, {2020: 500}], given: {<<: *listed, reinsurance.excess_of_loss.retention: {2020: 9000}}, moves: net.by_origin.0.paid}
reinsurance.quota_share: {each: [0.3, {2025: 0.3}], moves: net.reserve.mean}
reinsurance.adverse_development.attachment: {each: [8000, 10000], given: {reinsurance.adverse_development.limit: 5000}, moves: net.reserve.mean}
reinsurance.adverse_development.last_origin: {set: 2023, given: {reinsurance.adverse_development.attachment: 0, reinsurance.adverse_development.limit: 50000}, moves: net.reserve.mean}
reinsurance.adverse_development.limit: {each: [100, 200], given: {reinsurance.adverse_development.attachment: 8000}, moves: net.reserve.mean}
reported.value: {set: incurred, given: {triangle.path: long.csv, triangle.value: amount}, moves: case_reserves, to: 14700}
case_reserves.value: {set: reserves, given: {triangle.path: long.csv, triangle.value: amount}, moves: case_reserves, to: 14700}

exclude.origin: {set: 2021, moves: triangle.excluded, to: [[1, 0], [1, 1], [1, 2], [1, 3], [1, 4]]}
exclude.development: {set: 5, moves: triangle.excluded, to: [[0, 4], [1, 4]]}
exclude.reason: {set: Strike, given: {exclude.calendar: 2021}, moves: fit_judgements.0.reason, to: Strike}
exclude.calendar: {set: 2021, moves: triangle.excluded, to: [[0, 1], [1, 0]]}

# tests/files/databases tries these two in the other blocks. They are no options of a command.
triangle.database: {set: "sqlite:///claims.db", given: {triangle.path: null, triangle.query: select * from paid}}
triangle.query: {each: [select * from paid, "select * from paid where origin + development < 2026"], given: {triangle.path: null, triangle.database: "sqlite:///claims.db"}}

# Each of these is also tried as an option of convert, init and compare-tails, and in every other
# block that names a triangle.
triangle.path: {set: larger.csv}
triangle.basis: {set: incremental}
triangle.sheet: {each: [Motor, Fire], given: {triangle.path: book.xlsx}}
triangle.range: {each: ["A1:G7", "A10:G16"], given: {triangle.path: stacked.xlsx}}
triangle.input_layout: {set: transposed, given: {triangle.path: no_labels.csv, triangle.basis: incremental}}
triangle.origin: {each: [year, earlier year], given: {triangle.path: two_keys.csv, triangle.development: age, triangle.value: amount}, moves: valuation_date}
triangle.development: {each: [age, later age], given: {triangle.path: two_keys.csv, triangle.origin: year, triangle.value: amount}, moves: triangle.developments}
triangle.value: {each: [amount, other], given: {triangle.path: long.csv}}
triangle.premium: {set: written, given: {triangle.path: long.csv, triangle.value: amount}, moves: triangle.premium.0, to: 14000}
triangle.where: {each: [{region: north}, {region: [north, west]}], given: {triangle.path: regions.csv}}
triangle.split_by:
  - {set: region, given: {triangle.path: regions.csv}, moves: /segments.2.name, to: west}
  - {set: [firm, region], given: {triangle.path: regions.csv}, moves: /segments.2.name}
triangle.plus:
  - {set: other, given: {triangle.path: long.csv, triangle.value: amount}}
  - {set: [Fire], given: {triangle.path: book.xlsx, triangle.sheet: Motor}}
triangle.claim: {set: file, given: {triangle.path: snapshots.csv, triangle.grain: year, triangle.value: amount}}
triangle.measure: {each: [paid, reported, count], moves: measure}
triangle.origin_basis: {set: underwriting, moves: origin_basis, to: underwriting}
triangle.unit: {each: [fraction, percent], given: {triangle.path: ratios.csv, triangle.value: amount, triangle.premium: written}}
triangle.last_origin: {set: 2024, given: {triangle.path: stopped.csv}, moves: triangle.origins}
triangle.as_of: {set: 2024, moves: valuation_date, to: "2024-12-31"}
triangle.grain: {each: [year, half_year], given: {triangle.path: quarterly.csv}, moves: triangle.origin_months}
triangle.development_grain: {set: half_year, given: {triangle.path: quarterly.csv, triangle.grain: year}, moves: triangle.development_months, to: 6}
triangle.origin_period: {set: quarter, given: {triangle.path: counted.csv}, moves: triangle.origin_months, to: 3}
triangle.development_period: {set: month, given: {triangle.path: counted.csv}, moves: triangle.development_months, to: 1}
triangle.year_end: {set: 6, moves: valuation_date, to: "2025-06-30"}
triangle.gaps: {each: [zero, lumped], given: {triangle.path: gap.csv, triangle.basis: incremental}}
triangle.decimal: {set: ",", given: {triangle.path: thousands.csv}}
triangle.date_order: {each: [dmy, mdy], given: {triangle.path: claims.csv, triangle.basis: incremental, triangle.grain: year}, moves: valuation_date}
triangle.separator: {set: "~", given: {triangle.path: tilde.csv}}
triangle.encoding: {set: cp1250, given: {triangle.path: cp1250.csv, triangle.value: wypłaty}}
