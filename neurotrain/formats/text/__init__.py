"""Delimited text: `dialect` finds how cells are written, `body` reads the numbers and `header` says what they are."""
