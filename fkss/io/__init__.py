"""Reads instances from files, and writes instances and answers."""
