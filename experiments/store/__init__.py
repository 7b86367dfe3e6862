"""From records to results: the log, the rules for its bounds, the frame and the ratios."""
