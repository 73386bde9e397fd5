"""Giving an instance other runways, with its rules carried over to them."""

from alpmo.errors import InputError
from alpmo.model.instance import Instance


def runway_name(instance: Instance, number: int) -> str:
    """What users call a runway, whose number counts from 1."""
    return instance.runway_names[number - 1] if instance.runway_names else str(number)


def with_runways(instance: Instance, runways: int | list[str]) -> Instance:
    """The instance on this many runways, or on runways with these names.

    A runway keeps its rules under the same name, or under the same number where there are no
    names to compare. The rules of a runway that goes are dropped, and a note says so.
    """
    count = runways if isinstance(runways, int) else len(runways)
    names = _kept_names(instance, count) if isinstance(runways, int) else runways
    new = _new_numbers(instance, count, [] if isinstance(runways, int) else runways)
    listed = ", ".join(names or map(str, range(1, count + 1)))
    allowed = [[new[r] for r in own if r in new] for own in instance.allowed_runways]
    for aircraft, own, left in zip(
        instance.aircraft, instance.allowed_runways, allowed, strict=False
    ):
        if own and not left:
            only = " or ".join(runway_name(instance, r) for r in own)
            cause = f"aircraft {aircraft} may use only runway {only}"
            raise InputError(f"{cause}, but the runways would be {listed}", "runways")
    across = instance.cross_separation
    pairs = across if isinstance(across, tuple) else ()
    with_rules = {c.runway for c in instance.closures} | {r for p in pairs for r in p.between}
    notes = list(instance.notes)
    if gone := ", ".join(runway_name(instance, r) for r in sorted(with_rules - set(new))):
        if not new:
            cause = f"the instance has rules for runway {gone}"
            raise InputError(f"{cause}, but the runways would be {listed}", "runways")
        notes.append(f"Runway {gone} is left out, and so are the rules for it.")
    if pairs and len(new) < count:
        notes.append("The instance's own separations between runways leave out any added runway.")
    kept = [
        ([new[r] for r in p.between], p.separation) for p in pairs if set(p.between) <= set(new)
    ]
    return instance.replace(
        runways=count,
        runway_names=names,
        allowed_runways=allowed,
        closures=[(new[runway], *times) for runway, *times in instance.closures if runway in new],
        cross_separation=kept if pairs else across,
        notes=notes,
    )


def _kept_names(instance: Instance, count: int) -> list[str]:
    """An added runway is called by its number."""
    names = list(instance.runway_names[:count])
    for number in range(len(names) + 1, count + 1) if names else ():
        names.append(f"added {number}" if str(number) in names else str(number))
    return names


def _new_numbers(instance: Instance, count: int, names: list[str]) -> dict[int, int]:
    """The new number of each runway that stays, by its old number."""
    if not (names and instance.runway_names):
        return {number: number for number in range(1, min(count, instance.runways) + 1)}
    numbers = {_plain(name): number for number, name in enumerate(names, 1)}
    old = enumerate(map(_plain, instance.runway_names), 1)
    return {number: numbers[name] for number, name in old if name in numbers}


def _plain(name: str) -> str:
    """09L, 9L and 09l are one runway."""
    return name.strip().casefold().lstrip("0")
