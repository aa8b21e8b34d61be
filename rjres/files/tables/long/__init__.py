"""Tables with a row for each cell. Claim lists are found and placed by the same steps."""
