"""Inside and outside over substates, for training and for parsing."""
