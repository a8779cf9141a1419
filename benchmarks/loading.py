"""The time that loading every class adds to a worker's start."""

import subprocess
import sys

#: Without the hook, so that the engine's own import is not counted.
PROGRAM = """
import sys, time
sys.meta_path[:] = [each for each in sys.meta_path if type(each).__name__ != "AfterEngineFinder"]
import openquake.hazardlib.gsim
assert "oq_ena_gsims" not in sys.modules
start = time.perf_counter()
import oq_ena_gsims
oq_ena_gsims.relations()
print(time.perf_counter() - start)
"""

if __name__ == "__main__":
    best = min(float(subprocess.check_output([sys.executable, "-c", PROGRAM])) for _ in range(5))
    print(f"Loading every class: {best:.3f} s (target 0.2 s)")
