"""Roundings of the relaxation: the paper's three, and two whose guarantee is certain."""
