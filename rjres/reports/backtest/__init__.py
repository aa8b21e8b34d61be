"""A backtest on the terminal and as a workbook."""
