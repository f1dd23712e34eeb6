"""Training settings: TOML files read into frozen dataclasses."""
