"""The failures that reach a person as one message, never as a traceback."""

from collections.abc import Sequence

from tracker.core.advice import Advice, Flag, Offer, either


class TrackerError(Exception):
    """Something outside the program went wrong, such as the database being unreachable."""


class InputError(TrackerError):
    """A file, an argument or a setting is wrong. The message says where, and how to fix it."""

    @property
    def advice(self) -> Advice:
        return Advice(self.args[0] if self.args and isinstance(self.args[0], str) else str(self))

    @property
    def fixes(self) -> tuple[Flag, ...]:
        """The import options that the message advises."""
        return tuple(part for part in self.advice.parts if isinstance(part, Flag))


class UnclearError(InputError):
    """A file can be read in more than one way. `offers` has the best, the likeliest first."""

    def __init__(self, question: str, offers: Sequence[Offer] = ()) -> None:
        super().__init__(Advice(question, " ", either(offers)) if offers else question)
        self.question, self.offers = question, tuple(offers)

    @property
    def is_about_meaning(self) -> bool:
        """Whether the file is known to hold facts, and only their kind is open."""
        return any(offer.flags[0].option in ("kind", "locations_in") for offer in self.offers)


class NotFoundError(InputError):
    """No item, alert or import goes by the name or number given."""


class ConflictError(InputError):
    """It does not fit what has been done since, or its key was used for another request."""


class DoubtfulError(ConflictError):
    """It may well be a slip. The message is a question, and the caller can say that it is sure."""
