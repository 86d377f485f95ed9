"""The runtimes that students' files need, and the bubblewrap sandbox that shows them nothing else."""

import os
import shutil
import site
import subprocess
import sys
from functools import cache
from pathlib import Path

from attrs import frozen

from bigstep.testing.subjects.protocol import UnusableError

_HERE = Path(__file__).resolve().parent
_OURS = [str(_HERE.parents[2] / package) for package in ("bigstep", "interpreter", "proofs", "semantics")]
# Not all of /usr or /etc: containers keep projects in /usr/src, and /etc holds secrets.
_SYSTEM = (
    *("/bin", "/lib", "/lib64", "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/libexec", "/usr/share"),
    *("/usr/local/lib", "/etc/ld.so.cache", "/etc/alternatives", "/nix/store"),
)


@frozen
class Runtime:
    """The command that starts a driver, and the paths that it reads."""

    command: tuple[str, ...]
    paths: tuple[Path, ...]


def python_runtime() -> Runtime:
    prefixes = {Path(sys.prefix), Path(sys.base_prefix), Path(sys.executable).resolve().parent.parent}
    paths = [prefix / part for prefix in sorted(prefixes) for part in ("bin", "lib", "lib64", "pyvenv.cfg")]
    if site.ENABLE_USER_SITE:
        paths.append(Path(site.getusersitepackages()))
    return Runtime((sys.executable, "-BPu", str(_HERE / "driver.py")), tuple(paths))


def racket_runtime() -> Runtime:
    if not (found := shutil.which("racket")):
        raise UnusableError("testing a Racket file needs the program racket, which is not on PATH")
    program = Path(found).resolve()
    prefix = program.parent.parent
    in_one_folder = (prefix / "collects").is_dir()
    parts = ("collects", "etc", "lib", "share") if in_one_folder else ("etc/racket", "lib", "share/racket")
    home = Path(os.path.expanduser("~"))
    # Where `raco pkg install` puts plait.
    data = Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share")
    packages = [Path(os.environ.get("PLTADDONDIR") or data / "racket"), home / ".racket"]
    paths = (program, *(prefix / part for part in parts), Path("/etc/racket"), *packages)
    return Runtime((str(program), str(_HERE / "driver.rkt")), paths)


def scrubbed_environment() -> dict[str, str]:
    """Only what a runtime needs to find its libraries, and what makes its runs repeatable."""
    kept = ("HOME", "LD_LIBRARY_PATH", "PLTADDONDIR", "XDG_DATA_HOME")
    fixed = {"PATH": os.defpath, "LANG": "C.UTF-8", "PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
    return {name: os.environ[name] for name in kept if name in os.environ} | fixed


def confinement(runtime: Runtime, visible: Path, start: Path) -> list[str]:
    """What to put before the runtime's command to confine it; nothing where bubblewrap does not work."""
    bubblewrap = shutil.which("bwrap")
    if not bubblewrap or not _works(bubblewrap, runtime):
        return []
    return _sandbox(bubblewrap, runtime, "--ro-bind", str(visible), str(visible), "--chdir", str(start))


def _sandbox(bubblewrap: str, runtime: Runtime, *more: str) -> list[str]:
    # No --die-with-parent: it fires when the starting thread ends, and Process has a guard of its own.
    command = [bubblewrap, "--unshare-all", "--cap-drop", "ALL", "--dev", "/dev", "--proc", "/proc"]
    for path in dict.fromkeys((*_SYSTEM, *map(str, runtime.paths))):
        command += ["--ro-bind-try", path, path]
    # Python's own folders may hold bigstep, which could answer for the subject. Only the drivers are left to see.
    for package in _OURS:
        command += ["--tmpfs", package]
    command += ["--ro-bind", str(_HERE), str(_HERE), *(part for package in _OURS for part in ("--remount-ro", package))]
    # With nowhere to write, a subject cannot fill memory through a file system.
    return [*command, *more, "--remount-ro", "/dev", "--remount-ro", "/proc", "--remount-ro", "/", "--"]


@cache
def _works(bubblewrap: str, runtime: Runtime) -> bool:
    command = [*_sandbox(bubblewrap, runtime), runtime.command[0], "--version"]
    try:
        trial = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=scrubbed_environment(), timeout=60
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return trial.returncode == 0
