"""Field reliability of the T-Stick. `tstick.api` is the entry point for programs."""

import time

LOADED_AT = time.time()
"""A source file that is newer may not be the code that runs, which the cache must know."""
