"""Tables of any origin: first as a grid of text cells, then in one of four layouts."""
