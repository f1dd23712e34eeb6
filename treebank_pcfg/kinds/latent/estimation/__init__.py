"""Split-merge EM."""
