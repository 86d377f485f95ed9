"""Mutation-test the kernel with cosmic-ray, in a scratch copy, and print the changes that its tests miss."""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
SCRIPTS = Path(sys.executable).parent
TESTS = shlex.join(
    [
        "env",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1",
        sys.executable,
        "-B",
        "-m",
        "pytest",
        "-xq",
        "--noconftest",
        "--assert=plain",
        "tests/proofs/test_kernel.py",
    ]
)
CONFIGURATION = f"""
[cosmic-ray]
module-path = "proofs/kernel.py"
timeout = 10
test-command = {json.dumps(TESTS)}
distributor.name = "local"
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in "bigstep", "proofs", "semantics", "tests":
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, "mutation.toml").write_text(CONFIGURATION)

        def cosmic_ray(*args: str) -> str:
            return subprocess.run(
                [SCRIPTS / "cosmic-ray", *args], cwd=folder, check=True, stdout=subprocess.PIPE, text=True
            ).stdout

        cosmic_ray("baseline", "mutation.toml")
        cosmic_ray("init", "mutation.toml", "session.sqlite")
        cosmic_ray("exec", "mutation.toml", "session.sqlite")
        results = [json.loads(line)[1] for line in cosmic_ray("dump", "session.sqlite").splitlines()]
    survivors = sorted(result["diff"] for result in results if result["test_outcome"] == "survived")
    for diff in survivors:
        print(
            *(line for line in diff.splitlines() if line[:1] in ("-", "+") and line[:3] not in ("---", "+++")),
            sep="\n",
            end="\n\n",
        )
    print(f"{len(results)} changes, {len(survivors)} not caught")


if __name__ == "__main__":
    main()
