"""Minimax approval voting. Each candidate is a set, which burdens the voters who do not approve of that candidate."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from fkss.errors import InputError
from fkss.model import checks, user_frames, user_input
from fkss.model.instance import Instance
from fkss.model.user_input import UserData
from fkss.proof.checker.proof import Proof
from fkss.result import Result, TracePoint
from fkss.solver.solving import solve

_OF_CANDIDATES = ("groups", "quotas", "include", "exclude")


@dataclass(frozen=True, eq=False)
class _DistanceProof(Proof):
    """A proof of a lower bound for approval voting, which states the bound as a Hamming distance and not as a load.

    It wraps `of_loads`, the solver's original proof about the voters' loads.
    """

    of_loads: Proof = field(repr=False)

    def bound(self, instance: Instance) -> float:
        """Recheck the proof, and return the lower bound that it proves on the largest Hamming distance.

        `instance` is the set selection instance that encodes the election, as described in `minimax_approval`.
        """
        return _distance(self.of_loads.bound(instance), instance.k)


def minimax_approval(
    ballots: UserData, k: int, candidates: Iterable[Hashable] | None = None, **options: UserData
) -> Result:
    """Find the committee of k candidates that minimises the largest Hamming distance to any ballot.

    Parameters
    ----------
    ballots : dict, iterable, matrix or pandas.DataFrame
        For each voter, the candidates that they approve. Or a 0/1 matrix, with a row for each voter and a column for
        each candidate. Or a frame of pairs, with the columns "voter" and "candidate".
    k : int
        The size of the committee.
    candidates : iterable, optional
        All the candidates. Give them if some are on no ballot, or to name the columns of a matrix.
    **options
        `groups`, `quotas`, `include` and `exclude` constrain the choice of candidates, as in `Instance.from_matrix`.
        All other options are passed to `solve`.

    Returns
    -------
    Result
        The committee is in `labels`. The value, bounds, trace, `proof.claim`, `details["guarantee"]` and
        `details["solver_value"]` are Hamming distances. So are the option `target` and the values that a `progress`
        callback receives. The result has no `certificate`.

        To recheck the proof, pass `proof.bound` the instance that encodes the election; it returns a distance too. In
        that instance, each candidate is a set of weight 2 that holds the voters who do not approve of that candidate,
        and each voter's base load is the number of candidates that they approve.

    Raises
    ------
    InputError
        If there is no ballot, a ballot names someone who is no candidate, or another argument is not valid.

    Examples
    --------
    >>> import fkss
    >>> committee = fkss.minimax_approval([["a", "b"], ["b", "c"], ["b"]], k=1)
    >>> committee.labels, committee.value
    (['b'], 1.0)
    """
    instance = _voting_instance(ballots, k, candidates, {name: options.pop(name, None) for name in _OF_CANDIDATES})
    k = instance.k
    if options.get("target") is not None:
        options["target"] = checks.amount("target", options["target"]) + k
    if callable(progress := options.get("progress")):
        options["progress"] = lambda point: progress(_point_in_distances(point, k))
    return _result_in_distances(solve(instance, **options), k)


def _distance(load: float, size: int) -> float:
    """Convert a voter's load under a committee of this size, or a bound on that load, to a Hamming distance."""
    return max(load - size, 0.0)


def _point_in_distances(point: TracePoint, k: int) -> TracePoint:
    """Convert the value and the bound in one of the solver's progress records from loads to Hamming distances."""
    return point._replace(value=_distance(point.value, k), lower_bound=_distance(point.lower_bound, k))


def _result_in_distances(result: Result, k: int) -> Result:
    """Convert a result's value, bounds, progress history and proof from loads to Hamming distances.

    The LP certificate is dropped, since it bounds loads and not distances.
    """
    details = dict(result.details)
    for name in ("guarantee", "solver_value"):
        if details.get(name) is not None:
            details[name] = _distance(details[name], result.size)
    proof = result.proof
    if proof is not None:
        proof = _DistanceProof(proof.form, proof.value, _distance(proof.claim, k), proof.argument, of_loads=proof)
    return replace(
        result,
        value=_distance(result.value, result.size),
        lower_bound=_distance(result.lower_bound, k),
        upper_bound=_distance(result.upper_bound, k),
        # With more than k members, the distance is load - size but the bound is load - k, so optimality is lost.
        status="feasible" if result.size > k else result.status,
        claimed_bound=None if result.claimed_bound is None else _distance(result.claimed_bound, k),
        details=details,
        trace=tuple(_point_in_distances(point, k) for point in result.trace),
        certificate=None,
        proof=proof,
    )


def _voting_instance(
    ballots: UserData, k: int, candidates: Iterable[Hashable] | None, conditions: dict[str, UserData]
) -> Instance:
    """Build the instance in which each voter's load is their Hamming distance to the committee, plus k.

    That distance is (size of the ballot) + 2·(members not approved) - k. So the size of the ballot is the base load,
    and each candidate has the weight 2. `conditions` holds the groups, quotas, and included and excluded candidates.
    """
    given = None if candidates is None else list(user_input.members("candidates", candidates))
    approved, on_the_ballot = _approvals(ballots, given)
    mentioned = dict.fromkeys(name for ballot in approved for name in ballot)
    names = (on_the_ballot or list(mentioned)) if given is None else given
    if strangers := mentioned.keys() - set(names):
        raise InputError(f"a ballot may name only candidates, got {min(strangers, key=repr)!r}")
    if not approved:
        raise InputError("minimax approval voting needs at least one ballot, got none")
    return Instance.from_matrix(
        np.array([[name not in ballot for name in names] for ballot in approved], dtype=bool),
        k,
        weights=np.full(len(names), 2),
        base_loads=[len(ballot) for ballot in approved],
        set_labels=names,
        **conditions,
    )


def _approvals(
    ballots: UserData, candidates: list[Hashable] | None
) -> tuple[list[dict[Hashable, None]], list[Hashable]]:
    """Read ballots in any accepted form. Return each voter's approved candidates, and a list of candidates' names.

    Each voter's candidates are the keys of a dict, which serves as an ordered set. If the ballots are a 0/1 matrix, the
    list of names has an entry for each column. For any other form, that list is empty.
    """
    ballots = ballots.toarray().astype(bool) if sparse.issparse(ballots) else ballots
    if user_frames.is_frame(ballots) and ballots.ndim == 2:
        if marks := user_frames.read_zero_one(ballots):
            return _marked(marks.is_marked, marks.columns), marks.columns
        remedy = "pass frame.groupby(VOTER)[CANDIDATE].agg(list)"
        ballots = user_frames.read_lists(ballots, "voter", "candidate", remedy)
    by_voter = ballots.items() if hasattr(ballots, "items") else enumerate(ballots)
    lists = [user_input.members(voter, ballot) for voter, ballot in by_voter]
    if _are_marks(lists):
        names = list(range(len(lists[0]))) if candidates is None else candidates
        if len(names) != len(lists[0]):
            raise InputError(
                f"ballots of 0 and 1 need an entry for each of {len(names)} candidates, got {len(lists[0])}"
            )
        return _marked(np.array(lists, dtype=bool), names), list(names)
    return [dict.fromkeys(ballot) for ballot in lists], []


def _are_marks(ballots: list[Sequence[Hashable]]) -> bool:
    """Return whether the ballots are rows of a 0/1 matrix, and not lists of candidates' names.

    A ballot such as [0, 1] could be either, since candidates may be named 0 and 1. So the ballots count as a matrix
    only if the first one contains True or False, or if some ballot repeats a number, as [0, 1, 1] does.
    """
    if len({len(ballot) for ballot in ballots}) != 1 or not all(set(ballot) <= {0, 1} for ballot in ballots):
        return False
    has_flags = any(isinstance(mark, bool) for mark in ballots[0])
    return has_flags or any(len(set(ballot)) < len(ballot) for ballot in ballots)


def _marked(is_marked: np.ndarray, names: Sequence[Hashable]) -> list[dict[Hashable, None]]:
    """Convert a boolean voters × candidates matrix to each voter's approved names, as the keys of a dict."""
    return [dict.fromkeys(names[column] for column in np.flatnonzero(row).tolist()) for row in is_marked]
