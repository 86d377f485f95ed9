"""The files of bigstep itself, for carrying them to Gradescope and for telling when they have changed."""

import hashlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
_PACKAGES = ("bigstep", "interpreter", "proofs", "semantics")


def files() -> dict[str, bytes]:
    paths = sorted(path for package in _PACKAGES for path in (ROOT / package).rglob("*") if path.is_file())
    names = (path.relative_to(ROOT) for path in paths)
    return {
        name.as_posix(): (ROOT / name).read_bytes()
        for name in names
        if not any(part in ("__pycache__", "compiled") or part.startswith(".") for part in name.parts)
    }


@cache
def fingerprint() -> str:
    return digest(files())


def digest(contents: Mapping[str, bytes]) -> str:
    listing = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in contents.items())
    return hashlib.sha256(ascii(listing).encode()).hexdigest()
