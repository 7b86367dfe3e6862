"""The paper's three roundings of the relaxation."""
