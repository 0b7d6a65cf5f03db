"""An order as a document for its supplier, or a transfer as a picking list.

Sending it is always left to a person.
"""

from dataclasses import replace
from email.message import EmailMessage
from email.policy import SMTP

from tracker.core.text import match_key, printable
from tracker.records import Order, OrderDocument, OrderStatus, Supplier
from tracker.service.site import Site
from tracker.service.state.view import open_view
from tracker.service.stock.order_lines import of_order
from tracker.store.orders import receipts, suppliers


def document(site: Site, order_id: int) -> OrderDocument:
    with open_view(site) as view:
        every = [line for _, line in of_order(view, order_id)]
        lines = [
            line for line in every if line.received or line.status is not OrderStatus.CANCELLED
        ] or every
        first = lines[0]
        supplier = suppliers.stated(view.connection).get(match_key(first.ordered_from))
        came = tuple(each.receipt for each in receipts.of_order(view.connection, order_id))
    number, stock = first.reference or f"PO-{order_id}", site.settings.stock
    sender = f" from {stock.business_name}" if stock.business_name else ""
    subject = f"Order {number}{sender}"
    if first.supplied_from:
        supplier = replace(supplier or Supplier(""), name=first.supplied_from)
        subject = f"Picking list {order_id}: {first.supplied_from} to {first.location}"
    found = OrderDocument(
        id=order_id,
        supplier=supplier or Supplier(first.supplier),
        ordered=first.ordered,
        lines=lines,
        subject=printable(subject),
        text="",
        receipts=came,
    )
    text = _picking_list(found) if first.supplied_from else _text(found, stock.deliver_to)
    return replace(found, text=text)


def as_draft(order: OrderDocument) -> bytes:
    """An .eml file, which mail programs open ready to be sent."""
    mail = EmailMessage(SMTP)
    mail["Subject"], mail["X-Unsent"] = order.subject, "1"
    if order.supplier.email:
        mail["To"] = order.supplier.email
    mail.set_content(order.text)
    return mail.as_bytes()


def _text(order: OrderDocument, deliver_to: str) -> str:
    standing = [line for line in order.lines if line.status is not OrderStatus.CANCELLED]
    supplier, lines = order.supplier, standing or order.lines
    dues = sorted({line.due for line in lines})
    head = [order.subject, f"Date: {order.ordered}"]
    if supplier.name:
        head.append(
            f"To: {', '.join(filter(None, (supplier.name, supplier.address, supplier.email)))}"
        )
    if deliver_to:
        head.append(f"Deliver to: {deliver_to}")
    width = max(len(line.amount.split()[0]) for line in lines)
    rows = [
        f"  {' ' * (width - len(line.amount.split()[0]))}{line.amount} × {_described(line)}"
        + f", by {line.due}" * (len(dues) > 1)
        for line in lines
    ]
    if not standing:
        request = "Please cancel this order:"
    else:
        request = f"Please deliver by {dues[0]}:" if len(dues) == 1 else "Please deliver:"
    ending = "Please put the order's number on the delivery note. Thank you."
    return "\n".join(map(printable, [*head, "", request, "", *rows, "", ending])) + "\n"


def _picking_list(order: OrderDocument) -> str:
    standing = [line for line in order.lines if line.status is not OrderStatus.CANCELLED]
    lines = standing or order.lines
    width = max(len(line.amount) for line in lines)
    rows = [
        f"  [ ] {line.amount:>{width}} × {line.item}" + f"  {line.name}" * bool(line.name)
        for line in lines
    ]
    request = (
        f"To arrive by {min(x.due for x in lines)}:" if standing else "Cancelled. Do not send:"
    )
    head = order.subject, f"Date: {order.ordered}"
    return "\n".join(map(printable, [*head, "", request, "", *rows])) + "\n"


def _described(line: Order) -> str:
    code = f"your code {line.supplier_code}" if line.supplier_code else line.name and line.item
    place = f", for {line.location}" if line.location else ""
    return f"{line.name or line.item}{f' ({code})' if code else ''}{place}"
