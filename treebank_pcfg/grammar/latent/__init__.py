"""Grammars whose symbols are split into hidden substates (Matsuzaki et al. 2005; Petrov et al. 2006)."""
