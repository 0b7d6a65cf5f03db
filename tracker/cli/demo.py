"""The command that runs the daemon on a generated business."""

from datetime import date, datetime
from enum import StrEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.cli.logs import logging_to
from tracker.cli.output import say
from tracker.cli.running import Once, run_daemon
from tracker.core.fact_kinds import Kind
from tracker.options import ImportOptions

if TYPE_CHECKING:
    from tracker.api import Tracker

app = typer.Typer()


class Scene(StrEnum):
    CAFE = auto()
    DEPOT = auto()


_TITLES = {
    Scene.CAFE: "Two years at an imaginary café",
    Scene.DEPOT: "A year at an imaginary depot with three shops",
}
_TO_TRY = {
    Scene.CAFE: (
        "explain CUP-12    (three missed reviews, then one update)",
        "reorder",
        "reorder SYRUP --why    (its season is about to start)",
        "explain MILK-2L    (most of it goes into lattes)",
        "orders",
    ),
    Scene.DEPOT: (
        "reorder    (what the depot buys, and what it sends to each shop)",
        "reorder TOWEL --why    (there are too few for all)",
        "make GIFT    (cartons are short)",
        "orders show 1    (a picking list)",
        "locations",
    ),
}


@app.command()
def demo(
    scene: Annotated[Scene, typer.Argument(help="A café, or a depot with shops.")] = Scene.CAFE,
    once: Once = False,
    folder: Annotated[
        Path | None, typer.Option(help="For its files. Default: tracker-demo, tracker-demo-depot.")
    ] = None,
) -> None:
    """Run the daemon on generated sample data, in a folder of its own."""
    from tracker.api import Tracker
    from tracker.service.admin.demo import cafe, depot, samples
    from tracker.settings import load_settings

    today, is_cafe = datetime.now().astimezone().date(), scene is Scene.CAFE
    folder = folder or Path("tracker-demo" if is_cafe else "tracker-demo-depot")
    if is_new := samples.is_free(folder):
        (cafe if is_cafe else depot).write_sample(folder, today)
    config = folder / "tracker.toml"
    # A real site's database or mail server may be in the environment, and must stay out of this.
    settings = load_settings(config, overridable="web")
    with Tracker(settings) as tracker:
        if is_new:
            tracker.import_items(folder / "items.csv")
            tracker.import_suppliers(folder / "suppliers.csv")
            tracker.import_recipes(folder / "recipes.csv")
            tracker.import_files(sorted((folder / "samples").iterdir()))
            _set_up_cafe(tracker, folder, today) if is_cafe else _set_up_depot(tracker)
        tracker.review()
        say(f"{_TITLES[scene]}. This is what needs attention:")
        say("")
        for alert in tracker.alerts():
            say(f"  {alert.kind:<12}{alert.message}")
    say("")
    say(f"The same news is saved as a mail in {folder / 'outbox'}. Things to try:")
    for command in _TO_TRY[scene]:
        say(f"  tracker --config {config} {command}")
    say(f"To start afresh, delete {folder}." + ("" if once else " To stop, press Ctrl-C."))
    with logging_to(None):
        worked = run_daemon(settings, once=once)
    raise typer.Exit(0 if worked else 1)


def _set_up_cafe(tracker: "Tracker", folder: Path, today: date) -> None:
    from tracker.service.admin.demo.cafe import promotions

    tracker.import_file(folder / "orders.csv", ImportOptions(kind=Kind.ORDERS))
    for name, item, first_day, last_day in promotions(today):
        tracker.add_event(name, first_day, last_day, items=[item])


def _set_up_depot(tracker: "Tracker") -> None:
    """The first shop's transfer is on its way."""
    from tracker.service.admin.demo.depot import DEPOT, SHOPS

    tracker.set_locations(list(SHOPS), supplied_from=DEPOT, lead_time_days=2)
    tracker.review(mail=False)
    tracker.place_orders(tracker.reorder(location=min(SHOPS)))
