"""What the numba kernels share: their compilation, their cache and the instance as plain arrays."""
