"""Checks what new items are said to be like."""

from collections.abc import Collection

from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.store import items, new_items
from tracker.store.database import Connection
from tracker.store.queries.likes import models_of


def check_likes(connection: Connection, changed: Collection[int]) -> None:
    """Run after these items' `like` has been stored, so that a refusal rolls the change back."""
    if not changed:
        return
    borrowers = [each for each in new_items.starts(connection) if each.like]
    likes: dict[str, set[str]] = {}
    for each in borrowers:
        likes.setdefault(match_key(each.code), set()).add(match_key(each.like or ""))
    new = [each for each in borrowers if each.id in changed]
    for each, model in zip(new, models_of(connection, new), strict=True):
        code, like = match_key(each.code), match_key(each.like or "")
        if like == code:
            raise InputError(f"{each.code} cannot be like itself. Name another item.")
        if not model:
            similar = ", ".join(items.search(connection, like, limit=5))
            advice = f"Did you mean {similar}?" if similar else "`tracker status` lists the items."
            raise InputError(
                f'{each.code} cannot be like "{each.like}": no such item has facts or an expected'
                f" demand. {advice}"
            )
        if code in _reachable(likes, like):
            raise InputError(
                f"{each.code} cannot be like {each.like}, which in turn goes by {each.code}."
                " Give one of them an expected demand instead."
            )


def _reachable(likes: dict[str, set[str]], code: str) -> set[str]:
    found, new = set[str](), {code}
    while new:
        found |= new
        new = {like for each in new for like in likes.get(each, ())} - found
    return found
