"""Replays a branch-and-bound tree, to check that no branch is missing and that each step's arithmetic holds."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fkss.arrays import Ints, offsets
from fkss.proof.checker.records import BRANCH, LEAF, MAX_MAGNITUDE, Steps, require, require_below

# A node domain has a byte for each set: 0 or 1 if the set is fixed, and otherwise this.
_FREE = 2
_BYTES_PER_BATCH = 2**18
_MAX_DENSE_ENTRIES = 2**18


def check_tree(rows: sparse.csr_array, limits: Ints, steps: Steps) -> None:
    """Raise InputError unless the tree's steps prove that no 0/1 vector x satisfies `rows @ x <= limits`."""
    n_rows, n_sets = rows.shape
    _check_form(steps, n_rows, n_sets)
    magnitudes = abs(rows).astype(float).sum(axis=1) + np.abs(limits.astype(float))
    columns = rows.tocsc()
    domain: bytearray | None = bytearray([_FREE] * n_sets)
    waiting: list[bytearray] = []
    for batch in _batches(steps, size=_BYTES_PER_BATCH // (n_sets + 1) + 64):
        domains = bytearray()
        fixes = iter(batch.fixes.tolist())
        for n_fixes, then in zip(batch.n_fixes.tolist(), batch.then.tolist(), strict=True):
            require(domain is not None, "the tree goes on after its last leaf")
            assert domain is not None
            domains += domain
            for literal in islice(fixes, n_fixes):
                domain[literal >> 1] = literal & 1
            if then == LEAF:
                domain = waiting.pop() if waiting else None
            elif then >= BRANCH:
                v, side = divmod(then - BRANCH, 2)
                waiting.append(domain.copy())
                domain[v], waiting[-1][v] = side, 1 - side

        terms = sparse.csr_array((batch.multipliers, batch.rows, offsets(batch.n_terms)), (len(batch.then), n_rows))
        require((terms @ magnitudes).max() < MAX_MAGNITUDE, "a step's multipliers are too large")
        _check_sums(terms, columns, limits, np.frombuffer(domains, np.uint8).reshape(len(batch.then), n_sets), batch)
    require(domain is None, "a branch of the tree is missing")


def _check_sums(
    terms: sparse.csr_array, columns: sparse.csc_array, limits: Ints, domains: NDArray[np.uint8], batch: Steps
) -> None:
    """Check a batch of branch-and-bound steps, and raise InputError if a variable fixing or a leaf is not justified.

    Row s of `terms` has the multipliers of step s, and `domains[s]` says which variables are 0, 1 or free there. The
    multipliers combine the constraints `columns @ x <= limits` into one inequality. That inequality's slack is its
    right-hand side minus its minimum activity, given the variables that are fixed. A leaf needs a negative slack, and a
    fixing needs a coefficient that exceeds the slack.
    """
    # Most sets have the same fixed value throughout a batch, so their terms move to the right-hand sides.
    varies = np.any((domains != domains[0]) | (domains == _FREE), axis=0)
    limits = limits - columns @ np.where(varies, 0, domains[0]).astype(np.int64)
    open_columns, open_domains = columns[:, varies], domains[:, varies]
    is_small = open_columns.shape[0] * open_columns.shape[1] <= _MAX_DENSE_ENTRIES
    costs = terms @ open_columns.toarray(order="C") if is_small else (terms @ open_columns).toarray()

    cheapest_x = (open_domains == 1) | ((open_domains == _FREE) & (costs < 0))
    slack = terms @ limits - np.sum(costs * cheapest_x, axis=1)
    require(np.all(slack[batch.then == LEAF] < 0), "a leaf of the tree is not closed by its multipliers")

    step = np.repeat(np.arange(len(slack)), batch.n_fixes)
    v, side = np.divmod(batch.fixes, 2)
    require(np.all(domains[step, v] == _FREE), "a step fixes a set that is fixed already")
    cost = costs[step, (np.cumsum(varies) - 1)[v]]
    cost_of_other_side = np.where(side == 1, -cost, cost)
    require(np.all(cost_of_other_side > slack[step]), "a step fixes a set that its multipliers leave free")


def _check_form(steps: Steps, n_rows: int, n_sets: int) -> None:
    """Raise InputError unless all numbers in a tree's arrays are in range, and the arrays' lengths agree."""
    limits = Steps(2**31, 2**31, BRANCH + 2 * n_sets, n_rows, MAX_MAGNITUDE, 2 * n_sets)  # type: ignore[arg-type]
    for name, numbers, limit in zip(Steps._fields, steps, limits, strict=True):
        require_below(numbers, float(limit), f"a number in the tree's {name}")
    fit = len(steps.n_terms) == len(steps.n_fixes) == len(steps.then) and steps.n_fixes.sum() == len(steps.fixes)
    require(fit and steps.n_terms.sum() == len(steps.rows) == len(steps.multipliers), "the tree's lists do not match")


def _batches(steps: Steps, size: int) -> Iterator[Steps]:
    """Yield the tree's steps in batches of `size`, converted to int64 from whatever type they were saved in."""
    terms = fixes = slice(0, 0)
    for first in range(0, len(steps.then), size):
        own = slice(first, first + size)
        terms = slice(terms.stop, terms.stop + int(steps.n_terms[own].sum()))
        fixes = slice(fixes.stop, fixes.stop + int(steps.n_fixes[own].sum()))
        parts = zip(steps, (own, own, own, terms, terms, fixes), strict=True)
        yield Steps(*(numbers[part].astype(np.int64) for numbers, part in parts))
