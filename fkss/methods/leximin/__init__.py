"""Among selections with the best value, the fairest to everyone else: the least in the leximin order."""
