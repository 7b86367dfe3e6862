"""Branch and bound. Floating point proposes, and whole numbers decide. `refutation.py` is the way in."""
