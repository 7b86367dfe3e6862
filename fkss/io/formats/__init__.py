"""The formats with a grammar of their own: the benchmark files, JSON and MPS."""
