"""Words for the rules that limit a selection: the quotas, and the included and excluded sets.

A claim about "every selection" holds only for those that keep these rules, so each such sentence must say so.
"""

from fkss.model.instance import Instance
from fkss.model.partition import Quota


def has_rules(instance: Instance) -> bool:
    """Return whether the instance has quotas, or included or excluded sets."""
    return bool(instance.quotas) or instance.has_decided_sets


def allowed(instance: Instance, noun: str) -> str:
    """Put "allowed" before a noun such as "selection", if the instance has rules."""
    return f"allowed {noun}" if has_rules(instance) else noun


def what_allowed_means(instance: Instance) -> list[str]:
    """Return a list with one sentence that says which selections are allowed, or [] if the instance has no rules."""
    kinds = {
        "meets the quotas": instance.quotas,
        "has every included set": len(instance.included),
        "has no excluded set": len(instance.excluded),
    }
    conditions = [phrase for phrase, applies in kinds.items() if applies]
    return [f"A selection is allowed if it {' and '.join(conditions)}."] if conditions else []


def quota_in_words(quota: Quota) -> str:
    """Spell a quota as "2 to 4" or "at least 2"."""
    least, most = quota
    return f"at least {least}" if most is None else f"{least} to {most}"
