"""`auto` and `local_search`, which run the relaxation, the search and the bounds side by side."""
