"""Parsers: from a sentence and a grammar to trees."""
