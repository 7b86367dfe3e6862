"""An algorithm whose purpose is its details: the values of both relaxations."""

from fkss import Instance, Outcome, relax


def lp_values(instance: Instance) -> Outcome:
    """Selects the first k sets, which is optimal on both gap families."""
    thresholded = relax(instance)
    plain = relax(instance, plain=True)
    details = {
        "t_star_low": thresholded.lower,
        "t_star": thresholded.upper,
        "plain_low": plain.lower,
        "plain": plain.upper,
    }
    return Outcome(range(instance.k), details=details)
