"""Headings and labels, read as origins, ages and a calendar."""
