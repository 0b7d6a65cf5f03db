"""What nobody foresaw in a file is a refusal too."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from polars.exceptions import PanicException

from tracker.errors import InputError, TrackerError, UnclearError

_LONGEST_OFFER = 5_000  # characters. One can quote a whole cell, and end up in an alert's mail.
_PACKAGE = str(Path(__file__).parents[1])


@contextmanager
def refusing_faults(name: str) -> Iterator[None]:
    """The message has the place of the fault and not its text, which could hold a secret."""
    try:
        yield
    except UnclearError as unclear:
        usable = [offer for offer in unclear.offers if len(offer.advice) <= _LONGEST_OFFER]
        if len(usable) == len(unclear.offers):
            raise
        raise UnclearError(unclear.question, usable) from None
    except (TrackerError, OSError):
        raise
    except (Exception, PanicException) as fault:
        frames = traceback.extract_tb(fault.__traceback__)
        place = [frame for frame in frames if frame.filename.startswith(_PACKAGE)][-1]
        raise InputError(
            f"{name} could not be read ({type(fault).__name__} in {Path(place.filename).name},"
            f" line {place.lineno}). Check that it is a table, or save it again as CSV."
        ) from fault
