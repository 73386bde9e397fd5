"""The one check of a stored file's ``format_version``."""

from alpmo.errors import InputError


def check_format_version(version: float, newest: int, source: object = "") -> None:
    """Refuse a format that is newer than this alpmo. `source` names the file, if it is known."""
    if version > newest:
        cause = f"format_version is {version}, and this alpmo reads up to {newest}. Upgrade alpmo."
        raise InputError(f"{source}: {cause}" if source else cause, "format_version")
