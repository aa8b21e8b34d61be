"""The signing pack: the sheets in front of the workbook, which are what prints."""
