"""The speed and quality targets, measured beside the peers in one run."""
