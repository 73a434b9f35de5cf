"""Speed and memory, as ratios measured side by side. Run with ``python -m benchmarks``."""

import sys
from pathlib import Path

# The name ``tests.reference`` would not do, as graph-tiger installs a package called ``tests``.
sys.path.append(str(Path(__file__).parents[1] / "tests"))
