"""Puts into words the rules that limit a selection: the quotas, and the sets that the user forced in or out.

A statement such as "no selection does better" is true only of selections that obey these rules, so the output must then
say "no allowed selection".
"""

from fkss.model.instance import Instance
from fkss.model.partition import Quota


def has_rules(instance: Instance) -> bool:
    """Return whether anything but k limits the selection: quotas, or sets that the user forced in or out."""
    return bool(instance.quotas) or instance.has_decided_sets


def allowed(instance: Instance, noun: str) -> str:
    """Turn a noun such as "selection" into "allowed selection" if quotas or forced sets rule some selections out."""
    return f"allowed {noun}" if has_rules(instance) else noun


def what_allowed_means(instance: Instance) -> list[str]:
    """Return a one-item list with a sentence such as "A selection is allowed if it meets the quotas."

    The list is empty if the instance has no quotas, and no sets that are forced in or out.
    """
    kinds = {
        "meets the quotas": instance.quotas,
        "has every included set": len(instance.included),
        "has no excluded set": len(instance.excluded),
    }
    conditions = [phrase for phrase, applies in kinds.items() if applies]
    return [f"A selection is allowed if it {' and '.join(conditions)}."] if conditions else []


def quota_in_words(quota: Quota) -> str:
    """Return a quota as text, such as "2 to 4" or "at least 2"."""
    least, most = quota
    return f"at least {least}" if most is None else f"{least} to {most}"
