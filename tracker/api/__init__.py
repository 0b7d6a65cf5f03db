"""The Python API, a module to a subject.

Use cases that need NumPy or Polars are imported when called, so that `record` starts quickly.
"""

from tracker.api.admin import Admin
from tracker.api.demand import Demand
from tracker.api.events import Events
from tracker.api.facts import Facts
from tracker.api.files import Files
from tracker.api.history import History
from tracker.api.items import Items
from tracker.api.orders import Orders
from tracker.api.reviews import Reviews
from tracker.api.sources import Sources
from tracker.api.stock import Stock


class Tracker(Files, Sources, Facts, Stock, Orders, Reviews, Demand, Events, Items, History, Admin):
    """One site's store. Safe to share between threads.

    Where a method takes `item` and `location`, None means all of them. Wrong input raises
    `InputError`, and a failure of the surroundings `TrackerError`.
    """
