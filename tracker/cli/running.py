"""Commands that start a site and keep it going."""

import gc
import os
import signal
import sys
from enum import StrEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.logs import logging_to
from tracker.cli.output import notice, say
from tracker.core.enums import Period

if TYPE_CHECKING:
    from tracker.settings import Settings

app = typer.Typer()

Once = Annotated[bool, typer.Option("--once", help="One pass (inbox, review, mail), then exit.")]


@app.command()
def init(
    context: typer.Context,
    period: Annotated[Period, typer.Option(help="How often you review demand.")] = Period.WEEK,
) -> None:
    """Write a commented tracker.toml. The defaults work without one.

    Example: tracker init --period month
    """
    from tracker.service.admin.maintenance import write_settings
    from tracker.settings.loading import settings_file

    write_settings(file := settings_file(context.obj), period)
    say(f"Wrote {file}. Next: `tracker run`, and open the dashboard that it names.")


@app.command()
def run(
    context: typer.Context,
    once: Once = False,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Log to this file, not the terminal.")
    ] = None,
) -> None:
    """Run the daemon: inbox, reviews, mail and the dashboard."""
    # While the libraries load there is nothing to finish. An exception could be lost in an import.
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    from tracker.settings import load_settings

    with logging_to(log):
        worked = run_daemon(load_settings(context.obj), once=once)
    raise typer.Exit(0 if worked else 1)


class System(StrEnum):
    LINUX = auto()
    MACOS = auto()
    WINDOWS = auto()


_THIS_SYSTEM = {"darwin": System.MACOS, "win32": System.WINDOWS}.get(sys.platform, System.LINUX)


@app.command()
def service(
    context: typer.Context,
    system: Annotated[System, typer.Option(help="Whose kind of file to write.")] = _THIS_SYSTEM,
) -> None:
    """Write the systemd unit, launchd file or scheduled task that keeps the daemon running."""
    from tracker.service.autostart.writing import write
    from tracker.settings.loading import load_settings, overriding_variables

    written = write(load_settings(context.obj), system)
    say(f"Wrote {written.file}.")
    for heading, lines in (
        ("Stop any `tracker run` that you started, then switch it on:", written.switch_on),
        ("To switch it off:", written.switch_off),
        ("Its log:", [written.log]),
    ):
        for line in ("", heading, *(f"  {line}" for line in lines)):
            say(line)
    if variables := ", ".join(overriding_variables(None).values()):
        notice(f"The service will not see {variables}. Put those settings in the settings file.")


@app.command()
def review(
    context: typer.Context,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE|latest", help="The last day to take in. Default: today."),
    ] = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Work every item out again from the ledger.")
    ] = False,
) -> None:
    """Bring levels and alerts up to date, and queue a mail if there is news.

    Example: tracker review --as-of latest
    """
    day = p.parse_date(as_of) if as_of not in (None, "latest") else None
    result = p.open_tracker(context).review("latest" if as_of == "latest" else day, rebuild=rebuild)
    say(result.summary() + (" `tracker run` sends it." if result.messages_queued else ""))
    notice(*result.notices)


def run_daemon(settings: "Settings", *, once: bool) -> bool:
    from tracker.daemon import Daemon

    gc.enable()
    daemon = Daemon(settings)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: daemon.stop())
    if once:
        return daemon.run_once()
    daemon.run()
    return True
