"""``alpmo schema``"""

from typing import Annotated

import typer


def command(
    kind: Annotated[str, typer.Argument(help="campaign, tuning or simulation.")] = "campaign",
) -> None:
    """Print a config's JSON Schema, for your editor."""
    from alpmo.cli.console import say
    from alpmo.studies.schema import schema_text

    say(schema_text(kind))
