"""The head-driven model (Collins 1999; Charniak 2000)."""
