"""Coarse-to-fine parsing with latent grammars."""
