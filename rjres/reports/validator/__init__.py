"""The pages for a validator, which cover every segment, each in its own currency."""
