"""Tags: the keys that a user adds to a config, such as +tag=v2. Each becomes a column of the results."""

import json
from collections.abc import Mapping

from fkss import InputError

Tags = Mapping[str, str | float]

# Our own columns, and the keys of the other commands. A test keeps this in step with the frame.
_TAKEN = frozenset(
    """
    algo algo_key algorithms best_bound best_bound_basis best_known best_value bound_basis claimed_bound claimed_by code
    cpu cpu_time demoted detail displaced error finished function gen gen_key generators git_commit git_dirty host
    instance k key left_out lower_bound lp_runtime max_degree n_elements n_incidences n_sets objective optimum
    optimum_source peak_memory_mb ratio ratio_high ratio_low refuted_by repeat run runtime seed seeds selected session
    size source status study superseded tags task trace traceback upper_bound value value_error variant
    """.split()  # noqa: SIM905 (as a list, each would get a line)
)


def checked_tags(added: Mapping[str, object]) -> Tags:
    """Return the user's added keys as tags, sorted by name, with any list as JSON text.

    Raise InputError if a name is that of one of our own columns or settings.
    """
    for name in added:
        if name.partition(".")[0] in _TAKEN:
            raise InputError(
                f"{name} is not a setting of this command, and cannot be a tag, since fkss uses that name itself"
            )
    return {
        name: value if isinstance(value, str | int | float) else json.dumps(value)
        for name, value in sorted(added.items())
    }


def tags_text(tags: Tags | None) -> str:
    """Return the tags as one line, such as "machine=b, tag=v2"."""
    return ", ".join(f"{name}={value}" for name, value in (tags or {}).items())
