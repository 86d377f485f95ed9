"""What ten times the steps cost, in time and in memory: `scaling.py [STEPS]` compares STEPS with ten times that.

What a run of one step costs is taken off first, since starting up would otherwise hide the growth.
"""

import sys
import tempfile
from pathlib import Path
from statistics import mean

from measuring import BIGSTEP, measure
from workloads import alloc, counter, fib

LIMITS = ["-l", "bfae+if0", "--max-steps", "20M", "--max-size", "2G"]
ROUNDS = 3


def long_program(steps: int) -> str:
    return "; ".join(["!(ref 1) + 2"] * (steps // 6))


def commands(folder: Path, program: str) -> dict[str, list[str | Path]]:
    folder.mkdir(exist_ok=True)
    (folder / "program").write_text(program)
    derive = [BIGSTEP, "derive", folder / "program", *LIMITS]
    return {
        "derive": [*derive, "--format", "summary"],
        "write JSON": [*derive, "-o", folder / "d.json"],
        "check JSON": [BIGSTEP, "check", folder / "d.json", *LIMITS],
        "write text": [*derive, "-o", folder / "d.drv"],
        "check text": [BIGSTEP, "check", folder / "d.drv", *LIMITS],
    }


def means(start: list[str | Path], small: list[str | Path], large: list[str | Path]) -> list[tuple[float, float]]:
    """Seconds and bytes. On a shared machine the best of several runs would favour the short ones."""
    order = [0, 1, 1, 2, 1, 1] * ROUNDS
    runs = [(size, measure(*(start, small, large)[size])) for size in order]
    return [tuple(mean(cost[i] for own, cost in runs if own == size) for i in (0, 1)) for size in range(3)]


def main(folder: Path, steps: int) -> None:
    base = commands(folder / "base", "1")
    print(f"| {steps:,} to {10 * steps:,} steps: time, memory (seconds for the larger) | {' | '.join(base)} |")
    for workload in counter, alloc, fib, long_program:
        pair = [commands(folder / str(count), workload(count)) for count in (steps, 10 * steps)]
        sizes = [int(measure(*each["derive"]).output.split()[1]) for each in pair]
        cells = []
        for name in base:
            start, small, large = means(base[name], pair[0][name], pair[1][name])
            # fib comes only in certain sizes, so the growth is scaled to exactly ten times the steps.
            time, memory = ((large[i] - start[i]) / (small[i] - start[i]) * 10 * sizes[0] / sizes[1] for i in (0, 1))
            cells.append(f"{time:.1f}, {memory:.1f} ({large[0]:.1f})")
        print(f"| {workload.__name__.replace('_', ' ')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30_000)
