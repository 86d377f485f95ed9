"""Extreme inputs, each under a cap of 1.5 GB and 30 seconds. It stops at the first that does not end as it should."""

import json
import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import BIGSTEP, Cost, measure

DEPTH, MEMORY, SECONDS = 100_000, 1_500_000_000, 30
LIMIT = 3
WITH_ANSWER = {
    "sums": "1 + (" * DEPTH + "1" + ")" * DEPTH,
    "brackets": "(" * DEPTH + "1" + ")" * DEPTH,
    "boxes": "{newbox " * DEPTH + "1" + "}" * DEPTH,
    "functions": "λx." * DEPTH + "x",
    "200 closures": "".join(f"val f{n} = λx.x in " for n in range(200)) + "f199",
    "60 conditionals": "if0 " * 60 + "1" + " then 1 else 1" * 60,
}


def doubling_text() -> str:
    names = "".join(f"def e{n + 1} = e{n} + e{n};\n" for n in range(200))
    return f"def e0 = 1;\n{names}∅, ∅ ⊢ λx.e200 ⇒ ⟨λx.e200, ∅⟩, ∅ by Fun"


def doubling_json() -> str:
    terms = [["map"], ["integer", "0"], *(["node", "e + e", n, n] for n in range(1, 100))]
    steps = [["Num", 0, [0, 0, 1, 1, 0], []], *(["Add", 0, [0, 0, n + 2, 1, 0], [n, n]] for n in range(99))]
    heading = {"format": "bigstep-derivation", "version": 1, "judgments": ["σ, M ⊢ e ⇒ v, M"]}
    return json.dumps(heading | {"terms": terms, "derivation": steps})


ENDLESS = {
    "an endless loop": ("derive", "(λx.x x) (λx.x x)", LIMIT),
    "repeated squaring": ("derive", "val s = λx.x * x in " + "s (" * 40 + "2" + ")" * 40, LIMIT),
    "a 9,000-digit literal": ("derive", "9" * 9000, LIMIT),
    "an oversized file": ("derive", "1 + " * 6_000_000 + "1", LIMIT),
    "abbreviations that double": ("check", doubling_text(), 0),
    "JSON references that double": ("check", doubling_json(), LIMIT),
}


def cases(file: Path) -> Iterator[tuple[str, list[Cost]]]:
    language, written = ["-l", "bfae+if0+mul"], file.with_suffix(".json")
    for name, program in WITH_ANSWER.items():
        file.write_text(program, "utf-8")
        commands = ["run", file], ["derive", file, "-o", written], ["check", written]
        yield name, [measure(BIGSTEP, *command, *language, "--max-steps", "1M") for command in commands]
    for name, (command, text, status) in ENDLESS.items():
        file.write_text(text, "utf-8")
        yield name, [measure(BIGSTEP, command, file, *language, status=status)]


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    print("| input | slowest command | most memory |")
    with tempfile.TemporaryDirectory() as scratch:
        for name, costs in cases(Path(scratch, "input")):
            seconds, peak = (max(cost[i] for cost in costs) for i in (0, 1))
            print(f"| {name} | {seconds:.1f} s | {peak / 1e6:.0f} MB |", flush=True)
