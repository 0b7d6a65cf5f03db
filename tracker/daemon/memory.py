"""A daemon is idle for most of the day, and should not hold what its largest review needed."""

import ctypes
import sys


def give_back() -> None:
    """glibc keeps freed memory for each thread until it is asked for it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
