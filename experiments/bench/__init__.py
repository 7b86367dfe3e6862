"""The benchmarks: speed and quality, measured beside the peers in one run."""
