"""The problem: the instance that a user builds, and the scaled form on which the algorithms work."""
