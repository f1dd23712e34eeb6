"""Models as users hold them: training, parsing, saving and loading."""
