# Check how this spec is understood with `rjres check`, and run it with `rjres run`.
# Paths are relative to this file. A line that starts with # is not read.
version: 1
name: $name
# valuation_date: $valuation_date
# currency: EUR
output: results/{date}_{time}  # a new folder for each run
seed: 0                        # the same seed gives the same figures

model: dynamic                 # odp | piecewise | lognormal | shifted_lognormal | dynamic
$challengers
tail:
  curve: auto                  # auto | average | exponential | power | inverse_power | weibull
  extra_periods: auto          # development periods projected past the last column, or a number
# priors: {row_cv: 0.1, column_cv: 1.0, curve_sd: 10}
# negatives: sign_flip         # sign_flip | net
$sampler
solvency:
  risks: all                   # whose capital the risk margin rests on: all | reserve
  # discount: {rate: 0.03}     # or {path: EIOPA_RFR_Term_Structures.xlsx, curve: Euro}

${table}segments:
$segments
