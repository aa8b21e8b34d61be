"""Workbook, JSON, chain dumps and terminal tables, all from the result records."""
