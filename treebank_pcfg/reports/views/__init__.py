"""Pictures for notebooks and terminals."""
