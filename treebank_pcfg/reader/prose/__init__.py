"""Running English text: its layout, sentences and tokens, each with its place."""
