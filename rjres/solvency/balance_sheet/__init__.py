"""From the claims provision to the technical provisions: premiums, default and the whole margin."""
