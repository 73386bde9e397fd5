"""The one way to make JSON of what a run leaves behind."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def json_value(value: Any) -> Any:
    """`value` in the types of strict JSON.

    A number that is not finite becomes null. Any other object becomes its text, because a user's
    algorithm may leave anything in ``details``, and that must not cost the run.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)


def json_text(value: Any) -> str:
    """The text of a JSON file."""
    return json.dumps(json_value(value), indent=1) + "\n"
