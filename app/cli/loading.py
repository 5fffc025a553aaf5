"""Loading modules without the garbage collector, which finds nothing there and takes a tenth of a start."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Freezing and thawing moves all that was loaded to the oldest generation, without a pass over it.
            gc.freeze()
            gc.unfreeze()
            gc.enable()
