"""Split, merge and smooth: learning substates by EM on the gold trees."""
