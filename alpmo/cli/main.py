"""The ``alpmo`` command. Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted."""

import importlib
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from alpmo.cli.console import say, showing_notices, tell
from alpmo.errors import InputError, WriteError, unknown
from alpmo.version import __version__

# Each is a module of this package with a function `command`.
COMMANDS = ("solve", "run", "tune", "report", "simulate", "check", "generate", "list", "schema")

# Plain help, because importing rich to format it would take longer than all the rest.
_PLAIN: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
}


class _Commands(TyperGroup):
    """Loads a command when it is asked for, and turns errors into a message and an exit status."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            raise InputError(unknown("command", cmd_name, COMMANDS))
        single = typer.Typer(**_PLAIN)
        single.command(cmd_name)(importlib.import_module(f"alpmo.cli.{cmd_name}").command)
        return typer.main.get_command(single)

    def invoke(self, ctx: Any) -> Any:
        try:
            with showing_notices():
                return super().invoke(ctx)
        except InputError as error:
            tell(f"Error: {error}")
            raise typer.Exit(1 if isinstance(error, WriteError) else 2) from error
        except BrokenPipeError:
            raise  # typer ends quietly, as `alpmo list | head` expects
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            tell(f"Error: {place}{error.strerror or error}")
            raise typer.Exit(1) from error
        except KeyboardInterrupt as error:
            tell("Interrupted.")
            raise typer.Exit(130) from error


app = typer.Typer(
    name="alpmo",
    cls=_Commands,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    **_PLAIN,
)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"alpmo {__version__}")
        raise typer.Exit


@app.callback()
def _alpmo(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Multi-objective experiments on the aircraft landing problem.

    Try: alpmo solve arrivals20 --out result
    """


def main() -> None:
    app(prog_name="alpmo")
