"""A stand-in algorithm that records the values of both LP relaxations, to measure their integrality gaps."""

from fkss import Instance, Outcome, relax


def lp_values(instance: Instance) -> Outcome:
    """Solve the thresholded and the plain relaxation, and return the bounds on their values as details.

    The selection is simply the first k sets, which is optimal on the families `integrality_gap` and `lp_gap`.
    """
    thresholded = relax(instance)
    plain = relax(instance, plain=True)
    details = {
        "t_star_low": thresholded.lower,
        "t_star": thresholded.upper,
        "plain_low": plain.lower,
        "plain": plain.upper,
    }
    return Outcome(range(instance.k), details=details)
