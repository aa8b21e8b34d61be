"""The records that are results.json, and how they are read back."""
