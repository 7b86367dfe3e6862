"""The class `Proof`, which holds the evidence for a bound on the optimum, and the function that checks a proof."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from fkss.model.goals import Maximin, Minimax
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof.certificate import Certificate, proven_bound
from fkss.proof.checker.records import Argument, Derivation, Duals, Laminar, require

Form = Literal["minimax", "maximin", "left_out"]
FORMS = get_args(Form)


@dataclass(frozen=True, eq=False)
class Proof:
    """A proof that no feasible selection beats a value, which can be checked without trusting the search or a solver.

    Attributes
    ----------
    form : {"minimax", "maximin", "left_out"}
        The objective. "left_out" is maximin, transformed to a minimax choice of the sets to leave out.
    value : float
        The value that no selection beats, on the instance's internal scale. With "left_out", it is a value of the
        transformed minimax instance.
    claim : float
        The same bound, for your objective and on the scale of your burdens. The method `bound` confirms it.
    argument : tuple
        The evidence: LP duals, or cuts and search trees, or a list of elements on which the instance is a special case
        that can be solved in polynomial time. docs/formats.md describes each.

    Examples
    --------
    >>> import fkss
    >>> instance = fkss.Instance.from_burdens([[5, 4, 0], [0, 5, 4], [4, 0, 5]], k=2)
    >>> result = fkss.solve(instance, proof=True)
    >>> result.value, result.certificate.bound(instance), result.proof.bound(instance)
    (9.0, 6.0, 9.0)
    """

    form: Form
    value: float = field(repr=False)
    claim: float
    argument: Argument = field(repr=False)

    def bound(self, instance: Instance) -> float:
        """Recheck the proof, and return the bound that it proves: a lower bound, or under maximin an upper bound.

        Parameters
        ----------
        instance : Instance
            The instance, with its elements and sets in the order in which it was solved.

        Returns
        -------
        float
            The bound, on the scale of the burdens.

        Raises
        ------
        InputError
            If the proof does not hold for this instance. The message names the step that fails.

        Examples
        --------
        >>> import fkss
        >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
        >>> proof = fkss.solve(triangle).proof
        >>> proof.bound(triangle)
        2.0
        >>> proof.bound(triangle.with_k(1))
        Traceback (most recent call last):
        fkss.errors.InputError: the proof does not hold: enough sets fit for a better selection
        """
        check(self, instance.scaled)
        return self.claim


def check(proof: Proof, scaled: ScaledInstance) -> None:
    """Raise InputError unless the proof is valid for this instance, and proves the bound `proof.claim`."""
    goal = Maximin(scaled) if proof.form == "left_out" else Minimax(scaled)
    require(scaled.unit.to_user(goal.bound(proof.value)) == proof.claim, "it was made for other burdens or base loads")
    _check_argument(goal.transformed, proof.value, proof.argument, maximin=proof.form == "maximin")


def minimax_proof(scaled: ScaledInstance, value: float, argument: Argument) -> Proof:
    """Build a `Proof` that the minimax optimum is at least `value`, on the scale of `scaled`, without checking it."""
    return Proof("minimax", value, scaled.unit.to_user(value), argument)


def proof_from(certificate: Certificate, scaled: ScaledInstance) -> Proof:
    """Convert an LP certificate into a `Proof` of the best bound that the certificate gives on this instance."""
    allowed = scaled.unit.all_to_user(scaled.singleton_values) <= certificate.threshold
    duals = Duals(certificate.y, threshold=float(scaled.singleton_values[allowed].max(initial=-1.0)))
    return minimax_proof(scaled, proven_bound(scaled, certificate.y, allowed), duals)


def _check_argument(scaled: ScaledInstance, value: float, argument: Argument, maximin: bool) -> None:
    """Raise InputError unless the argument proves that no selection beats `value`, on the scale of `scaled`."""
    # Imported late, since every command loads this module for `Proof`, and few check one.
    from fkss.proof.checker import derivations, packing, polynomial  # noqa: PLC0415

    is_a_load = 0 <= value < math.inf and (not scaled.unit.integral or (value < 2**53 and value == int(value)))
    require(is_a_load, f"no load can be {value!r} units")
    if isinstance(argument, Derivation):
        derivations.check_derivation(packing.Packing(scaled, value, maximin), argument)
        return
    require(not maximin, "its kind of argument is valid only for minimax")
    if isinstance(argument, Duals):
        y, allowed = argument.y, scaled.singleton_values <= argument.threshold
        require(y.shape == (scaled.n_elements,) and np.all(np.isfinite(y) & (y >= 0)), "a dual is out of range")
        require(proven_bound(scaled, y, allowed) >= value, "its duals prove only a weaker bound")
    else:
        is_laminar = isinstance(argument, Laminar)
        count = polynomial.max_sets_in_laminar_family if is_laminar else polynomial.max_sets_on_paths_and_cycles
        require(count(scaled, argument.elements, value) < scaled.k, "enough sets fit for a better selection")
