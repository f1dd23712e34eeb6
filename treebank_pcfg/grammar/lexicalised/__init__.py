"""The head-driven model: its labels, its events and their smoothed distributions."""
