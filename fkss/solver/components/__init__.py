"""The components of `auto`."""
