"""Grammars as arrays: symbols, rules and the lexicon."""
