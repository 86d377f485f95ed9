"""How often generated programs expose each mutant, and whether any survives: `generator.py SEEDS LANGUAGE...`."""

import sys
import time

from bigstep.testing.generation.sample import PROGRAMS, Sample
from bigstep.testing.mutation.mutants import mutants
from bigstep.testing.mutation.witnesses import Hunt
from semantics.rulefile.loading import load_language


def main(seeds: int, names: list[str]) -> None:
    print("| language | mutants | evaluate | programs to expose one: median, worst | directed | survived |")
    for name in names:
        language = load_language(name)
        killable = [mutant for mutant in mutants(language) if not mutant.equivalent]
        needed, directed, survived, valued = [], 0, [], 0
        started = time.perf_counter()
        for seed in range(seeds):
            hunt = Hunt(Sample(language, seed), PROGRAMS)
            valued += sum(outcome.answer.kind != "error" for outcome in hunt.sample.take(PROGRAMS))
            for mutant in killable:
                before, witness = hunt.in_sample(mutant)
                needed += [before + 1] if witness else []
                directed += not witness
                survived += [] if witness or hunt.beyond(mutant) else [f"{mutant.name} (seed {seed})"]
        needed.sort()
        print(
            f"| {name} | {len(killable)} | {valued / seeds / PROGRAMS:.0%} | {needed[len(needed) // 2]}, {needed[-1]} "
            f"| {directed} of {seeds * len(killable)} | {', '.join(survived) or 'none'} |",
            f"{(time.perf_counter() - started) / seeds:.0f} s a seed",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
