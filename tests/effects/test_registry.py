"""A look-up loads only the modules that it needs, and misses no declaration."""

import json
import subprocess
import sys

from siena_like.effects import registry

# For each name, the modules whose import declared it.
DECLARING = """
import json, sys
from siena_like.effects import registry

found = {}
class Watched(list):
    def append(self, declaration):
        frame = sys._getframe()
        while frame.f_code.co_name != "<module>":
            frame = frame.f_back
        for name in (declaration.name, *declaration.aliases):
            found.setdefault(name, []).append(frame.f_globals["__name__"])
        super().append(declaration)

registry._declarations = Watched()
registry.lookup("inPop", "directed")
first = [name for name in sys.modules if name.startswith("siena_like.effects.")]
registry.declarations()
print(json.dumps([first, found]))
"""


def test_a_look_up_loads_few_modules_and_all_that_declare_the_name():
    done = subprocess.run([sys.executable, "-c", DECLARING], capture_output=True, check=True)
    first, declaring = json.loads(done.stdout)
    modules = {module for own in declaring.values() for module in own}
    assert len(modules.intersection(first)) <= 2 < 20 < len(modules)
    hidden = [n for n, own in declaring.items() if set(own) - set(registry.modules_naming(n))]
    assert not hidden, "write each name in double quotes in the module that declares it"
