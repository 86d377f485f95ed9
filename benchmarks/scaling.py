"""What ten times the steps cost, in time and in memory: `scaling.py [STEPS]` compares STEPS with ten times that.

What a run of one step costs is taken off first, since starting up would otherwise hide the growth.
"""

import sys
import tempfile
from pathlib import Path

from measuring import BIGSTEP, Cost, best
from workloads import alloc, counter, fib

LIMITS = ["-l", "bfae+if0", "--max-steps", "20M", "--max-size", "2G"]


def long_program(steps: int) -> str:
    return "; ".join(["!(ref 1) + 2"] * (steps // 6))


def costs(folder: Path, program: str) -> dict[str, Cost]:
    (folder / "program").write_text(program)
    derive = [BIGSTEP, "derive", folder / "program", *LIMITS]
    commands = {
        "derive": [*derive, "--format", "summary"],
        "write JSON": [*derive, "-o", folder / "d.json"],
        "check JSON": [BIGSTEP, "check", folder / "d.json", *LIMITS],
        "write text": [*derive, "-o", folder / "d.drv"],
        "check text": [BIGSTEP, "check", folder / "d.drv", *LIMITS],
    }
    return dict(zip(commands, best(*commands.values(), rounds=2), strict=True))


def main(folder: Path, steps: int) -> None:
    base = costs(folder, "1")
    print(f"| {steps:,} to {10 * steps:,} steps: time, memory (seconds for the larger) | {' | '.join(base)} |")
    for workload in counter, alloc, fib, long_program:
        small, large = (costs(folder, workload(count)) for count in (steps, 10 * steps))
        sizes = [int(run["derive"].output.split()[1]) for run in (small, large)]
        cells = []
        for name, start in base.items():
            # fib comes only in certain sizes, so the growth is scaled to exactly ten times the steps.
            time, memory = (
                (large[name][i] - start[i]) / (small[name][i] - start[i]) * 10 * sizes[0] / sizes[1] for i in (0, 1)
            )
            cells.append(f"{time:.1f}, {memory:.1f} ({large[name].seconds:.1f})")
        print(f"| {workload.__name__.replace('_', ' ')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30_000)
