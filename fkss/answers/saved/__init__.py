"""Saved answers: their format, and their check against an instance."""
