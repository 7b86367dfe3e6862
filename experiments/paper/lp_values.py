"""A dummy algorithm that records the values of an instance's two LP relaxations, to measure their integrality gaps."""

from fkss import Instance, Outcome, relax


def lp_values(instance: Instance) -> Outcome:
    """Solve two LP relaxations, and return a lower and an upper bound on the value of each in the outcome's `details`.

    The plain LP minimises the largest load T. The stronger LP also excludes every set that alone would put more than T
    on an element, and rounds T up to a possible load. The returned selection is simply the first k sets. That is
    optimal on the instances of the generators `integrality_gap` and `lp_gap`, for which this function is meant.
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
