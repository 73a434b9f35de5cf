"""Seeded random problems that mix every option: ``python -m benchmarks.stress [COUNT [FIRST]]``."""

from __future__ import annotations

import sys
from collections import Counter

from reference.cases import random_problem
from reference.stress import outcome


def main(count: int = 10_000, first: int = 0) -> int:
    """One problem in five is gentle enough to be compared with Clarabel as well."""
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        gentle = seed % 5 == 0
        result = outcome(*random_problem(seed, gentle), oracle=gentle)
        tally[result] += 1
        if result.startswith("FAULT"):
            print(f"seed {seed}: {result}", flush=True)
    for result, times in tally.most_common():
        print(f"{times:6}  {result}")
    return int(any(result.startswith("FAULT") for result in tally))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
