# A sample: one US insurer's private motor claims at the end of 1997, in thousands of dollars.
# They are group 1538 of the Schedule P data that Glenn Meyers and Peng Shi assembled for the
# Casualty Actuarial Society. The discount rate, next year's premium and the unexpired cover are
# made up. For your own data, run `rjres init FILE`.
#
# Check how this spec is understood with `rjres check`, and run it with `rjres run`.
# Paths are relative to this file.
version: 1
name: Sample motor book
currency: USD
units: thousands
output: results/{date}_{time}  # a new folder for each run
seed: 0                        # the same seed gives the same figures

model: dynamic                 # odp | piecewise | lognormal | shifted_lognormal | dynamic
challengers: [odp]             # further models, reported beside the main one
tail:
  curve: auto                  # auto | average | exponential | power | inverse_power | weibull
  extra_periods: auto          # development periods projected past the last column, or a number
solvency:
  risks: all                   # whose capital the risk margin rests on: all | reserve
  discount: {rate: 0.055}      # or {path: EIOPA_RFR_Term_Structures.xlsx, curve: Euro}

segments:
  - name: motor
    line_of_business: 4        # the Solvency II line: motor vehicle liability
    triangle: {path: sample_motor.csv, basis: cumulative, value: paid, premium: premium}
    reported: {value: reported}                             # paid claims plus case reserves
    premiums: {last_year: 47331, next_year: 49000}          # net earned, for premium risk
    unexpired: {unearned_premium: 23000, loss_ratio: 0.78}  # for the premium provision
    # selected: {1997: {method: chain_ladder, reason: Why you overrule the model.}}
