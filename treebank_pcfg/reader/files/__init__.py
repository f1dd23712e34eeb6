"""From paths to lines of text: finding files, unpacking, decoding, limits and tables."""
