"""What every kind of model shares: requests, forests, pruning, k-best lists and sampling."""
