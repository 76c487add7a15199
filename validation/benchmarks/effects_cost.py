"""What the effects cost before any fit: a first look-up, and compiling all network effects.

NUMBA_CACHE_DIR=$(mktemp -d) python validation/benchmarks/effects_cost.py
"""

import gc
import time

import siena_like.api  # noqa: F401  (what any fit has loaded)
from siena_like.effects import registry
from siena_like.model.kernels.addresses import compile_effect
from siena_like.native.progress import PROGRESS

PROGRESS.silent = True
gc.disable()  # one collection takes longer than the look-up
clock = [time.process_time()]
for name in ("density", "recip", "transTrip", "sameX"):
    registry.lookup(name, "directed")
clock.append(time.process_time())
effects = [own for own in registry.declarations() if getattr(own, "family", "") == "network"]
clock.append(time.process_time())
gc.enable()
for effect in effects:
    compile_effect(effect)
print(f"Looking up four effects: {1000 * (clock[1] - clock[0]):.0f} ms")
print(f"Loading all others: {1000 * (clock[2] - clock[1]):.0f} ms")
print(f"Compiling {len({e.name for e in effects})} names: {time.process_time() - clock[2]:.0f} s")
