"""Changes to trees: normalising, annotating and binarizing."""
