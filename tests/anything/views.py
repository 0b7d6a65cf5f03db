"""What the commands, the two APIs and the pages each say of one store."""

import csv
import io
import json
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from unittest.mock import patch

import pytest
from typer.main import get_command

from tests.web.visiting import Page
from tracker import cli
from tracker.cli import parameters
from tracker.core.format import exact


@cache
def _commands():
    return get_command(cli.app)


def command(shop, line):
    """The JSON that a command prints."""
    with (
        patch.object(parameters, "open_tracker", lambda _: shop),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()),
    ):
        _commands().main([*line.split(), "--format", "json"], standalone_mode=False)
    return json.loads(out.getvalue())


def check_that_they_agree(shop, client):
    listed = command(shop, "reorder")
    assert client.get("/api/v1/reorder").json()["results"] == listed
    wanted = [(line["item"], line["location"], line["order_quantity"]) for line in listed]
    assert [(x.item, x.location, x.order_quantity) for x in shop.reorder()] == wanted
    assert _on_the_order_page(client) == wanted
    assert _in_the_download(client) == wanted

    orders = sorted(command(shop, "orders"), key=str)
    assert sorted(client.get("/api/v1/orders").json()["results"], key=str) == orders
    assert client.get("/api/v1/overstock").json()["results"] == command(shop, "overstock")
    assert client.get("/api/v1/make").json()["results"] == command(shop, "make")
    if not shop.pending_review():
        _check_readings_of_the_plan(shop, {key[:2]: key[2] for key in wanted})


def _check_readings_of_the_plan(shop, to_order):
    lines = {(line.item, line.location): line for line in shop.reorder(everything=True)}
    assert {key: x.order_quantity for key, x in lines.items() if x.order_quantity} == to_order
    for status in shop.status():
        assert status.on_hand == lines[status.item, status.location].on_hand
    for key in list(to_order)[:1]:
        assert [reason.line for reason in shop.reorder_why(*key)] == [lines[key]]
    alerts = {(a.item, a.location): a.message for a in shop.alerts() if a.kind == "reorder"}
    for key, quantity in to_order.items():
        assert f"Order {exact(quantity)}" in alerts[key]
    for line in shop.overstock():
        assert line.on_hand == lines[line.item, line.location].on_hand
    as_of = shop.overview().as_of
    if as_of == shop.today:
        counting = [order.open for order in shop.orders() if order.status != "lapsed"]
        assert sum(counting) == pytest.approx(sum(line.on_order for line in lines.values()))


def _on_the_order_page(client):
    forms = [fields for target, fields in Page(client.get("/order")).forms if target == "/order"]
    columns = (zip(f["item"], f["location"], map(float, f["quantity"]), strict=True) for f in forms)
    return [line for lines in columns for line in lines]


def _in_the_download(client):
    rows = csv.DictReader(io.StringIO(client.get("/order.csv").content.decode("utf-8-sig")))
    return [(row["item"], row["location"], float(row["order_quantity"])) for row in rows]
