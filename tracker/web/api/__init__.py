"""The JSON API. Its routes and fields stay as they are; new ones may be added."""

from fastapi import APIRouter, Depends
from fastapi.security import HTTPBearer

from tracker.web.api import actions, buying, chains, events, history, links, lists, simulation
from tracker.web.api.shapes import Refusal

router = APIRouter(
    prefix="/api/v1",
    # Only for the OpenAPI document to mention. The guard does the checking.
    dependencies=[Depends(HTTPBearer(auto_error=False, description="web.token, if one is set"))],
    responses={
        "4XX": {"model": Refusal, "description": "The request is wrong, and nothing was stored."},
        503: {"model": Refusal, "description": "The database cannot be used. Try again later."},
    },
)
router.include_router(lists.router)
router.include_router(actions.router)
router.include_router(simulation.router)
router.include_router(buying.router)
router.include_router(chains.router)
router.include_router(links.router)
router.include_router(events.router)
router.include_router(history.router)
