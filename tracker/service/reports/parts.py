"""The demand on parts of what is made ahead, for reports.

A part's own state leaves that demand out, as its plan draws on the products' plans for it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from tracker.model.arrays import Floats, Ints
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.view import StoreView
from tracker.store import links

Figures = Callable[[ItemBatch], Floats]
"""Gives a row of figures for each item, with NaN for one whose demand is not known."""


def with_products(view: StoreView, batch: ItemBatch, own: Floats, figures: Figures) -> Floats:
    """`own` has a row for each item of the batch. Its products' figures are added, by recipe."""
    if not (found := list(_products(view, batch.heads.id))):
        return own
    row, product, factor = map(np.array, zip(*found, strict=True))
    total = own.copy()
    for products in view.batches(product.tolist()):
        pairs = np.flatnonzero(np.isin(product, products.heads.id))
        place = products.heads.id.searchsorted(product[pairs])
        theirs = factor[pairs, None] * figures(products)[place]
        known = ~np.isnan(theirs).any(axis=1)
        total[row[pairs[known]]] = np.nan_to_num(total[row[pairs[known]]])
        np.add.at(total, row[pairs[known]], theirs[known])
    return total


def _products(view: StoreView, ids: Ints) -> Iterator[tuple[int, int, float]]:
    """A place in `ids`, an item that draws on it by way of making, and how much for each unit."""
    if not (made := links.made_of(view.connection, ids.tolist())):
        return
    below = defaultdict(list)
    every = links.downstream(view.connection, {product for _, product, _ in made})
    for item, source, factor in zip(*links.draws(view.connection, sorted(every)), strict=True):
        below[source].append((item, factor))
    waiting = [(int(ids.searchsorted(part)), product, factor) for part, product, factor in made]
    while waiting:
        yield (pair := waiting.pop())
        waiting += [(pair[0], item, pair[2] * factor) for item, factor in below[pair[1]]]
