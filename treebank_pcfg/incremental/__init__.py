"""Parsing from left to right, and the word-by-word measures of reading research."""
