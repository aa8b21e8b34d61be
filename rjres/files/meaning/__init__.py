"""What a table's amounts are."""
