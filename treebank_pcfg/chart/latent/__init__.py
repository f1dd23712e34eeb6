"""Inside and outside over substates, on a graph of items: a gold tree or a pruned chart."""
