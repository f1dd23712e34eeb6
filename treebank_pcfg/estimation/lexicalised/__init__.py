"""Learning the head-driven model."""
