"""Discount curves, from EIOPA's workbook or a plain table."""
