"""Which of an algorithm's claims a result repeats: only those of alpmo's own provers."""

import logging
from typing import Any

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.registry import PROVERS, algorithm_name

_log = logging.getLogger("alpmo")

# The keys of ``details`` that state a proof, or that alpmo shows as one.
_CLAIMS = ("optimal", "infeasible", "schedule_exists", "from_proof")


def is_prover(method: Algorithm) -> bool:
    """A subclass is none, since it may change what the search returns."""
    return algorithm_name(method) in PROVERS


def settled(details: dict[str, Any], method: Algorithm, name: str) -> tuple[dict[str, Any], str]:
    """The result's ``details``, and why no schedule exists, if that is proved.

    What a user's algorithm writes under one of the keys is kept as ``claimed_optimal`` and so on.
    """
    details = dict(details)
    if is_prover(method):
        details["optimal"] = bool(details.get("optimal")) and "unsafe_dropped" not in details
        return details, details.pop("infeasible", "")
    for key in (key for key in _CLAIMS if key in details):
        details[f"claimed_{key}"] = claim = details.pop(key)
        if claim is not False and claim is not None:
            _log.warning(
                "%s set details['%s'], which alpmo has not proved. It is kept as 'claimed_%s'. "
                "To get a proof, certify the result.",
                *(name, key, key),
            )
    if "claimed_optimal" in details:
        details["optimal"] = False
    return details, ""
