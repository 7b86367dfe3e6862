"""Algorithms that round the LP relaxation's fractional selection, each with a guarantee on the value.

`independent`, `lll` and `pipage` are the three algorithms of Li, Xu and Zhang (2025). `derandomised` and `buckets`
select exactly k sets, with guarantees that always hold. Each algorithm is a function in the module of the same name.
"""
