"""From the amounts as the file has them to a finished triangle."""
