"""Latent annotations, learned by splitting and merging (Petrov et al. 2006)."""
