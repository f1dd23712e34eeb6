"""Charts over semirings: plain references and their compiled twins."""
