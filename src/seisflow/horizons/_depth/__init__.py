"""Between time and depth, and the tie of the result to wells."""
