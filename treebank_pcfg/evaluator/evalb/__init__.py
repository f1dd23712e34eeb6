"""The way EVALB reads and judges sentences, oddities included, over the shared counting."""
