"""Selection under any matroid, which is known only by a test of independence."""
