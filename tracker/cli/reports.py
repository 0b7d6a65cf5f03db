"""Commands that show demand: where it stands, how it got there and where it is going."""

import re
from collections import Counter
from dataclasses import asdict, replace
from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, show
from tracker.core.enums import GapRule
from tracker.core.format import plural
from tracker.records import Forecast, Score, Status, Trial, Update
from tracker.records.simulation import ServiceOption

app = typer.Typer()

_WEIGHTS = {
    GapRule.ANDERSON: "1 − (1 − α)^k",
    GapRule.JOHNSTON: "k (6α + 3α²(k − 1)) / (6 + 6α(k − 1) + α²(2k² − 3k + 1)), at most 1",
    GapRule.LINEAR: "k α, at most 1",
}


@app.command()
def status(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Show each item's level, tracking signals and forecast.

    Example: tracker status --format csv
    """
    tracker = p.open_tracker(context)
    rows = tracker.status(item, location)
    columns = (
        "item location level forecast last_update pattern on_hand cusum? trigg? brown? mad?"
        " last_k? name?"
    )
    show(rows, Status, output, columns, empty="There are no items yet.")
    if rows and output is p.Format.TABLE and (as_of := tracker.overview().as_of):
        notice(f"Demand is per {tracker.settings.period}, as of {as_of}.")
        for reason, count in Counter(
            row.waiting_for for row in rows if row.waiting_for
        ).most_common(5):
            notice(f"Waiting for {reason} ({plural(count, 'item')}).")
    notice(tracker.pending_review())


@app.command()
def explain(
    context: typer.Context,
    item: p.OneItem,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Show every update of an item's level, to check on a calculator.

    Example: tracker explain FLOUR
    """
    tracker = p.open_tracker(context)
    rows = tracker.explain(item, location)
    columns = "location date quantity c k weight level error share note?"
    empty = f"{item} has had no update yet. `tracker status` says what it is waiting for."
    show(rows, Update, output, columns, empty=empty, limit=None, decimals=4)
    if rows and output is p.Format.TABLE:
        site = tracker.settings.smoothing
        alphas = {site.alpha if i.alpha is None else i.alpha for i in tracker.items(item, location)}
        alpha = " or ".join(map(str, sorted(alphas)))
        notice(
            f"A quantity is measured over c {tracker.settings.period}s, k after the last update.",
            "level  = (1 − weight) × the level above + weight × quantity / c",
            f"weight = {_WEIGHTS[site.gap_rule]}, with α = {alpha}",
            "error  = quantity − c × the level above",
            "share  = how much of today's level still comes from that row",
        )
        if any(row.c < row.k - 1e-9 for row in rows):
            notice("Where c < k, weight = N / (N + (1 − N)(1 − α)^(k − c)); N is the weight for c.")
    notice(tracker.pending_review())


@app.command()
def forecast(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    horizon: Annotated[int, typer.Option(help="How many periods.")] = 4,
    interval: Annotated[float, typer.Option(help="The chance of lying from low to high.")] = 0.8,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Forecast the coming periods, with a likely range.

    Example: tracker forecast FLOUR --horizon 8
    """
    tracker = p.open_tracker(context)
    rows = tracker.forecast(item, location, horizon=horizon, interval=interval)
    show(rows, Forecast, output, empty="There is nothing to forecast yet.")
    if rows and output is p.Format.TABLE:
        notice(
            f"Demand should lie from low to high in {interval:.0%} of {tracker.settings.period}s."
        )
    notice(tracker.pending_review())


@app.command()
def backtest(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Compare the forecast methods and gap rules on your own history.

    Example: tracker backtest FLOUR
    """
    show(p.open_tracker(context).backtest(item, location), Score, output, empty="", decimals=3)
    if output is p.Format.TABLE:
        notice(
            "Each update is forecast from those before it. Lower mad and rmsse are better.",
            "A bias above 0 means that the forecasts ran low. Gap rules differ only after gaps.",
        )


@app.command()
def simulate(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    service_level: Annotated[
        list[float] | None, typer.Option(help="One to try, such as 0.9. Repeat it for more.")
    ] = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Show the service and the stock that each service level would have brought.

    Example: tracker simulate --service-level 0.9 --service-level 0.97
    """
    found = p.open_tracker(context).simulate(item, location, service_levels=service_level)
    held = "stock_value" if found.items_with_cost else "stock"
    table, options = output is p.Format.TABLE, found.options
    waste = " waste" * any(option.waste for option in options)
    columns = f"service_level service fill_rate {held}{waste} cover_rule_{held} in_use"
    if best := found.for_profit:
        columns = f"aim service_level fill_rate {held}{waste} lost_margin total_cost in_use"
        options = options + [best] * (table or best.in_use)
    options = [*map(_rounded, options)] if table else options
    show(options, ServiceOption, output, columns, empty="", decimals=3)
    if table:
        items = "a sample of " * found.sampled + plural(found.items, "item")
        days = f"from {found.first_day} to {found.last_day}"
        priced = found.items_with_cost
        notice(
            f"Had you followed the order list {days}, for {items}.",
            "" if best else "service    = the share of order cycles that ended without running out",
            "fill rate  = the share of demand that was served",
            "stock      = what was held on an average day"
            + f", of the {plural(priced, 'item')} with a unit cost" * (0 < priced < found.items),
            "total cost = lost margin, holding and waste in those days"
            + '. For the last row, set aim = "profit" under [stock].' * (not best.in_use)
            if best
            else "cover rule = what ordering so many days' sales needs for that fill rate",
        )


def _rounded(option: ServiceOption) -> ServiceOption:
    """Shares need three decimals, and stock does not. For profit, each item has its own level."""
    figures = asdict(option).items()
    stocks = {n: held for n, held in figures if held and re.search("stock|waste|margin|cost", n)}
    shown = {name: round(held, held < 100) for name, held in stocks.items()}
    return replace(option, **shown | ({"service_level": None} if option.aim == "profit" else {}))


@app.command()
def tune(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    apply: Annotated[bool, typer.Option("--apply", help="Store the best α.")] = False,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Find the α with the lowest MAD, for an item or the site.

    Example: tracker tune FLOUR --apply
    """
    tuning = p.open_tracker(context).tune(item, location, apply=apply)
    show(tuning.trials, Trial, output, empty="")
    notice(
        f"α = {tuning.best_alpha} did best on {plural(tuning.items, 'item')}. It is like a moving"
        f" average over {2 / tuning.best_alpha - 1:.3g} periods.",
        f"Stored in {tuning.stored_in}. The next review applies it."
        if apply
        else "Pass --apply to store it.",
    )
