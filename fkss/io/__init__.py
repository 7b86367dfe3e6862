"""Reads instances from files, and writes instances and answers."""

from fkss.io.reading import read

__all__ = ["read"]
