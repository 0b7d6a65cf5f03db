"""The command line. A command imports what it needs when it runs, so that each starts quickly."""

import gc
import glob
import io
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from tracker.core.text import printable
from tracker.errors import InputError, TrackerError

_SHELL_EXPANDS_WILDCARDS = sys.platform != "win32"

# In the order of the help.
_MODULES = (
    "demo running files sources facts reports alerts stock orders suppliers locations items"
    " recipes making events history maintenance"
)
# These start without building the other commands.
_RUN_BY_SCRIPTS = {"record": "facts", "import": "files", "review": "running", "reorder": "stock"}


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command, and is built only when it is asked for."""
    if name != "app":
        raise AttributeError(f"module 'tracker.cli' has no attribute {name!r}")
    return _app(_MODULES.split())


def _app(modules: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        name="tracker",
        help="Keeps each item's smoothed demand, and mails the exceptions that deserve your time.",
        epilog="New here? Try `tracker demo`, or `tracker run` and open the address that it logs.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
        callback=_options,
    )
    for module in modules:
        app.add_typer(import_module(f"{__name__}.{module}").app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"demand-tracker {version('demand-tracker')}")
        raise typer.Exit


def _options(
    context: typer.Context,
    config: Annotated[
        Path | None,
        typer.Option(help="The settings file. Default: TRACKER_CONFIG or tracker.toml."),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    context.obj = config


def main() -> None:
    """The process: tuned for a short life, in which loading libraries is much of the work."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we do no linear algebra
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every package
    gc.disable()  # commands make many objects and few cycles; the daemon turns it back on
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()  # or Python would trace them all once more on its way out


def run(arguments: list[str]) -> None:
    """Exits with 0 when done, 2 for wrong input or settings, and 1 for anything else."""
    config, rest = _config_apart(_expanded(arguments))
    modules = _RUN_BY_SCRIPTS.get("".join(rest[:1]), _MODULES).split()
    try:
        _app(modules)([*config, *rest], prog_name="tracker")
    except (TrackerError, OSError) as error:
        typer.echo("\n".join(map(printable, str(error).split("\n"))), err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _expanded(arguments: list[str]) -> list[str]:
    """Does for `*.csv` what a shell does elsewhere. On Windows, brackets are plain characters."""
    if _SHELL_EXPANDS_WILDCARDS:
        return arguments

    def matches(pattern: str) -> list[str]:
        if not set(pattern) & set("*?"):
            return []
        return sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 - it may be absolute

    return [name for argument in arguments for name in matches(argument) or [argument]]


def _config_apart(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Lets `--config` follow the command as well as come before it."""
    for at, argument in enumerate(arguments):
        if argument == "--":
            break
        if argument.partition("=")[0] == "--config":
            end = at + (1 if "=" in argument else 2)
            if end <= len(arguments):
                return arguments[at:end], [*arguments[:at], *arguments[end:]]
    return [], arguments
