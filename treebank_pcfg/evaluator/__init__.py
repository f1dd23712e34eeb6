"""Bracket scores, significance and error analysis. It sees only trees, so it can judge any parser."""
