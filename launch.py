"""Sets up a private environment in .venv, then runs a command in it. It needs only Python.

python launch.py run scenarios/plant.json    or any other workshop-sim command
python launch.py test                        the tests
python launch.py notebooks                   JupyterLab on the notebooks
python launch.py benchmark peer              or any other benchmark
python launch.py setup                       installs all that development needs
"""

from __future__ import annotations

import hashlib
import os
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from platform import machine

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {  # the extra that each needs, and its arguments for Python
    "test": ("test", ["-m", "pytest", "--numprocesses=2", "--dist=worksteal", "--quiet"]),
    "notebooks": (
        "notebooks",
        ["-m", "jupyterlab", "notebooks/1-first-run.ipynb", "--notebook-dir=."],
    ),
    "benchmark": ("benchmarks", ["-m", "benchmarks"]),
    "setup": ("dev", ["-m", "workshop_sim", "--version"]),
}


def install(extra: str) -> None:
    """Once for each extra, and again when the requirements change."""
    constraints = ROOT / "constraints.txt"
    wanted = (ROOT / "pyproject.toml").read_bytes() + constraints.read_bytes() + bytes(ROOT)
    stamps = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if (stamps / extra).exists() or (stamps / "dev").exists():
        return
    print(f"Installing into {ENVIRONMENT}, once. This takes a minute or two.", file=sys.stderr)
    if not any(PYTHON.parent.glob("pip*")):
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True, stdout=sys.stderr)
    target = f".[{extra}]" if extra else "."
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint"]
    # Most of the libraries' modules are never imported. Python compiles the others on first use.
    lazily = [] if sys.dont_write_bytecode else ["--no-compile"]
    command = [str(PYTHON), *pip, str(constraints), *lazily, "--editable", target]
    subprocess.run(command, check=True, cwd=ROOT, stdout=sys.stderr)
    (stamps / extra).mkdir(parents=True, exist_ok=True)


def why_unfit(version: tuple[int, int], platform: str, build: str) -> str:
    """Empty if the pinned libraries have wheels. The arguments are as sysconfig gives them."""
    is_intel_mac = platform.startswith("macosx") and platform.endswith("x86_64")
    newest = (3, 13) if is_intel_mac else (3, 14)
    wanted = f"Python 3.11 to {newest[0]}.{newest[1]}"
    if platform in ("win-arm64", "win32"):
        return f"Install {wanted} for 64-bit Windows (x64). It runs on ARM computers too."
    if platform.startswith("linux") and (
        "musl" in build or not platform.endswith(("x86_64", "aarch64"))
    ):
        return f"It needs {wanted} on a 64-bit Linux with glibc, such as Debian."
    if not (3, 11) <= version <= newest:
        return f"This is Python {version[0]}.{version[1]}. Install {wanted}, and use that."
    if re.match(r"pypy|cp(ython-)?\d+t", build):
        return f"Install the usual build of {wanted}: not PyPy, and not a free-threaded one."
    return ""


def this_platform() -> str:
    """A Mac's Python may be built for both processors. The one that runs it counts."""
    return sysconfig.get_platform().replace("universal2", machine())


def main(arguments: list[str]) -> int:
    build = sysconfig.get_config_var("SOABI") or ""
    if cure := why_unfit(sys.version_info[:2], this_platform(), build):
        sys.exit(f"The libraries of workshop-sim do not install with this Python. {cure}")
    if not arguments:
        sys.exit(__doc__)
    extra, start = TASKS.get(arguments[0], ("", ["-m", "workshop_sim", arguments[0]]))
    try:
        install(extra)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; the cause is above. The same command tries again.")
    except KeyboardInterrupt:
        return 130
    if extra:
        os.chdir(ROOT)
    command = [str(PYTHON), *start, *arguments[1:]]
    if os.name == "posix":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the command answers Ctrl-C itself
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
