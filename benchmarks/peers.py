"""bigstep beside SWI-Prolog and PLT Redex, each building and checking the same derivation. It needs both."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import BIGSTEP, Cost, best
from workloads import alloc, counter, fib

OTHERS = Path(__file__).parent / "others"


def agreed_steps(ours: Cost, theirs: Cost) -> int:
    """Times compare only if both found the same value in the same number of steps, and checked it."""
    steps, value = (re.search(rf"^{name}: (\S+)", ours.output, re.MULTILINE)[1] for name in ("steps", "value"))
    if f"value={value} nodes={steps} " not in theirs.output or not re.search("ok=(true|#t)", theirs.output):
        sys.exit(f"the results differ:\n{ours.output}{theirs.output}")
    return int(steps)


def main(folder: Path) -> None:
    program, redex = folder / "program", Path(shutil.copy(OTHERS / "bfae-redex.rkt", folder))
    subprocess.run(["raco", "make", redex], check=True)
    derive = [BIGSTEP, "derive", "-l", "bfae+if0", program, "--format", "summary", "--max-steps", "2M"]

    print("| about a million steps | bigstep | Prolog | ratio | bytes a step |")
    for workload in counter, alloc, fib:
        program.write_text(workload(1_000_000))
        ours, prolog = best(derive, ["swipl", "-O", OTHERS / "bfae.pl", program], rounds=5)
        size = ours.peak_bytes / agreed_steps(ours, prolog)
        ratio = ours.seconds / prolog.seconds
        print(f"| {workload.__name__} | {ours.seconds:.2f} s | {prolog.seconds:.2f} s | {ratio:.1f} | {size:.0f} |")

    print("\n| about 10,000 steps | bigstep | Redex | times faster |")
    for workload in counter, alloc, fib:
        program.write_text(workload(10_000))
        ours, theirs = best(derive, ["racket", redex, "--no-cache", program])
        agreed_steps(ours, theirs)
        ratio = theirs.seconds / ours.seconds
        print(f"| {workload.__name__} | {ours.seconds:.2f} s | {theirs.seconds:.1f} s | {ratio:.0f} |")

    print("\n| one line | bigstep | Redex | share |")
    program.write_text("{openbox {newbox 1}}")
    check = [BIGSTEP, "check", "-e", "[], [] |- 1 => 1, [] by Num {}"]
    *ours, theirs = best([BIGSTEP, "derive", program], check, ["racket", redex, program], rounds=15)
    for name, cost in zip(("derive", "check"), ours, strict=True):
        print(f"| {name} | {cost.seconds:.3f} s | {theirs.seconds:.2f} s | {cost.seconds / theirs.seconds:.2f} |")


if __name__ == "__main__":
    if not (shutil.which("swipl") and shutil.which("raco")):
        sys.exit("this needs SWI-Prolog and Racket; on Debian: apt-get install swi-prolog-nox racket")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
