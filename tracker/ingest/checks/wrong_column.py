"""Turns a fault that most rows have into a question about their column."""

from tracker.core.advice import Advice, Offer
from tracker.errors import InputError, UnclearError
from tracker.ingest.detect import content
from tracker.ingest.detect.columns import CARRIED, flag
from tracker.ingest.detect.dating import date_offers
from tracker.ingest.detect.offers import column_offers
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.detect.vocabulary import is_about_people
from tracker.ingest.report.remarks import WrongColumnError, quoted

_OFFERED = 4


def other_columns(fault: WrongColumnError, table: Table, plan: Plan) -> InputError:
    field = fault.field
    if field == "item" and "item" not in plan.fields:
        column = plan.fields.get("name")
    else:
        column = plan.fields.get(field)
    if len(plan.measures) == 1 and field in ("quantity", plan.measures[0].kind):
        field, column = plan.measures[0].field, plan.measures[0].column
    if column is None:
        return InputError(fault.advice)
    used = plan.used
    free = [each for each in table.columns if each not in used]
    if field == "date":
        offers = [*date_offers(table, free)]
    elif field == "item":
        texts = [c for c in filter(table.holds_text, free) if not is_about_people(table.headers[c])]
        ranked = content.as_items(table, texts)
        offers = column_offers(table, field, ranked[:_OFFERED])
    elif field in plan.fields:
        offers = [Offer((flag(field, "none"),), "doing without it")]
    else:
        figures = [*filter(table.holds_numbers, free)]
        ranked = content.as_quantities(table, figures, plan.fields.get("item"))
        offers = column_offers(table, field, ranked[:_OFFERED])
    if fault.fault == "is empty" and any(table.column(column)[:2]):
        carried = flag(field, table.label(column) + CARRIED)
        offers.insert(0, Offer((carried,), f"rows that have the {field} of the row above"))
    doubt = f" Perhaps {quoted(table.label(column))} is the wrong column."
    hint = "" if offers else Advice(" ", flag(field), " names another.")
    return UnclearError(Advice(fault.advice, doubt, hint), offers)
