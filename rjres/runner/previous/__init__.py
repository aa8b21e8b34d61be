"""The last signed close: finding it, and lining it up with today's segments."""
