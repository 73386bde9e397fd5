"""Numbers with a decimal point or a decimal comma, and perhaps with thousands marks."""

import re
from collections.abc import Iterable

LARGEST_NUMBER = 1e15
AMBIGUITY = "may have a decimal mark or a thousands mark"

# Such as 1,250, which is 1.25 or 1250.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def proven_marks(numbers: Iterable[str]) -> set[str]:
    """The marks that these numbers prove to be decimal: `1,5` and `1.250,5` do, `1,250` not."""
    marks = set()
    for number in numbers:
        found = re.findall("[.,]", number)
        if found and found.count(found[-1]) == 1 and not _AMBIGUOUS.fullmatch(number):
            marks.add(found[-1])
    return marks


def decimal_mark(number: str, proven: set[str], delimiter: str) -> str | None:
    """The decimal mark of `number`, or None if it could be read in two ways.

    Most numbers show their own mark. The others follow the `proven_marks` of their table, or else
    its `delimiter`, which is empty if the table was not text.
    """
    if not _AMBIGUOUS.fullmatch(number):
        return next(iter(proven_marks([number])), "," if number.count(".") > 1 else ".")
    if "." in number and not delimiter:
        return "."  # A workbook's own numbers arrive with a point.
    if len(proven) == 1:
        return next(iter(proven))
    # Semicolons are the sign of a decimal comma, under which a point groups thousands.
    return "." if "." in number and not proven and delimiter != ";" else None


def to_float(number: str, mark: str, limit: float = LARGEST_NUMBER) -> float | None:
    """Read a number whose decimal mark is `mark`; other marks may only group digits in threes."""
    whole, _, fraction = number.partition(mark)
    if re.search("[.,' ]", whole):
        if not re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,' ]\d{3})+", whole):
            return None
        whole = re.sub("[.,' ]", "", whole)
    try:
        value = float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return None
    return value if abs(value) < limit else None
