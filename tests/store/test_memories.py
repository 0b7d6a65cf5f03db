import random

import numpy as np

from tracker.store.state import memories
from tracker.store.state.memories import Key, Part

EVERYONE = np.arange(1, 131)


def test_each_item_gets_back_what_was_last_saved_for_it(shop):
    rng, widths = random.Random(0), {Key(2**32 - 1, Part.LEVEL): 2, Key(7, Part.BOOKS): 3}
    expected = {key: np.zeros((len(EVERYONE), width)) for key, width in widths.items()}
    with shop.site.database.writing() as connection:
        for turn in range(1, 25):
            ids = np.sort(rng.sample(EVERYONE.tolist(), rng.choice([1, 20, 128])))
            if key := rng.choice([*widths, *widths, None]):
                expected[key][ids - 1] = ids[:, None] / turn + np.arange(widths[key])
                memories.save(connection, key, ids, expected[key][ids - 1])
            else:
                memories.forget(connection, ids)
                for numbers in expected.values():
                    numbers[ids - 1] = 0
            for key, numbers in expected.items():
                wanted = np.sort(rng.sample(EVERYONE.tolist(), 60))
                found = np.zeros((60, widths[key]))
                memories.load(connection, key, wanted, found, np.arange(60))
                assert found.tolist() == numbers[wanted - 1].tolist()
