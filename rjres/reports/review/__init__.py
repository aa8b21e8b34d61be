"""The views of review.html and tails.html, made of the workbook's tables and charts."""
