"""The pages of the signing pack. All but the reviews are in the run's currency."""
