"""Set up .venv in this checkout, then run the demo or the tests in it.

python bootstrap.py demo [ARGUMENTS OF teiten demo]
python bootstrap.py test [ARGUMENTS OF pytest]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
OLDEST, NEWEST = (3, 11), (3, 14)


def install(task: str) -> None:
    """Once for each state of pyproject.toml."""
    stamp, digest = VENV / f"ready-for-{task}", hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu: apt install python3-venv")
    target = ".[test]" if task == "test" else "."
    if subprocess.call([PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", target], cwd=ROOT):
        sys.exit("pip could not install the dependencies. Its reason is above.")
    stamp.write_text(digest)


def main(task: str = "", *arguments: str) -> int:
    if sys.version_info < OLDEST:
        sys.exit(f"teiten needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if sys.version_info[:2] > NEWEST:
        sys.exit(f"teiten needs Python 3.11 to 3.14, since DuckDB 1.x is not built for {sys.version.split()[0]}.")
    if task not in ("demo", "test"):
        sys.exit(__doc__)
    install(task)
    if task == "test":
        # pip compiles what it installs, but not an editable checkout, which many tests start in a new process.
        subprocess.call([PYTHON, "-m", "compileall", "-q", "warehouse", "analytics"], cwd=ROOT)
        workers = ["-n", "auto", "--maxprocesses=4", "--dist=worksteal"]
        return subprocess.call([PYTHON, "-m", "pytest", "-q", *workers, *arguments], cwd=ROOT)
    code = subprocess.call([PYTHON, "-m", "warehouse", "demo", *arguments])
    activate = os.path.relpath(PROGRAMS / "activate")
    print(f"\nBefore the commands above, run: {'' if os.name == 'nt' else 'source '}{activate}", file=sys.stderr)
    return code


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
