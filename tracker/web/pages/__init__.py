"""The pages, one module each. A form that changes something is answered with a redirect."""

from fastapi import APIRouter

from tracker.web.pages import (
    count,
    events,
    history,
    imports,
    item,
    items,
    links,
    locations,
    making,
    order,
    orders,
    setup,
    sign_in,
    simulate,
    suppliers,
    today,
)

router = APIRouter(include_in_schema=False)
for page in (
    today,
    items,
    item,
    events,
    count,
    order,
    orders,
    suppliers,
    locations,
    making,
    links,
    simulate,
    imports,
    history,
    setup,
    sign_in,
):
    router.include_router(page.router)
