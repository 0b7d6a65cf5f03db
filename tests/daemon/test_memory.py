import os
import platform
from pathlib import Path

import pytest

from tracker.daemon import memory


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc has to be asked")
def test_memory_that_was_freed_between_blocks_in_use_goes_back():
    blocks = [b"x" * (50_000 + n) for n in range(2000)]
    blocks = blocks[::20]  # leaves 95 MB of holes
    before = resident_megabytes()
    memory.give_back()
    assert before - resident_megabytes() > 50
