"""How much memory a piece of work leaves in use."""

import gc
import tracemalloc


def bytes_in_use_after_each(work, *batches):
    used = []
    tracemalloc.start()
    try:
        for batch in batches:
            work(batch)
            # A full collection empties Python's free lists, which would count as memory in use.
            gc.collect()
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    return used
