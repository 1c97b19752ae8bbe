"""Set up the course in .venv, beside this file, and run it.

    python start.py                   open the course, on your own copy in my-course/
    python start.py test [ARGS]       run the tests and every lesson; ARGS go to pytest
    python start.py lint              run ruff, mypy and import-linter
    python start.py refresh [NN ...]  re-execute and tidy the lessons in notebooks/

Other words go to the mg1teach command, such as update, copy, present and export.
"""

# No annotations or f-strings here: any Python must read far enough to say that it is too old.
from __future__ import print_function

import sys

if sys.version_info < (3, 11):
    sys.exit(
        "The course needs Python 3.11 or later, and this is Python %d.%d.\n"
        "Try `python3 start.py` (on Windows, `py -3 start.py`), or install a newer Python\n"
        "from https://www.python.org/downloads/." % sys.version_info[:2]
    )

import errno
import hashlib
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = PYTHON = RECORD = LOCK = LOG = Path()  # Set by use().
UNFINISHED = "unfinished"
TICK = 2  # Seconds between the dots that show that pip is at work.
DEEPEST = 259 - 165  # Windows' limit on a path, less room for the longest one inside .venv.

# This stands in site-packages for the .pth file of an editable installation. Python skips a .pth
# that iCloud has hidden, and before 3.12.4 it misreads one with an accent in it, or dies of it.
LINK = """\
# Written by start.py: importing this imports the package in the clone.
import importlib.util
import os
import sys

spec = importlib.util.spec_from_file_location("mg1teach", os.fsdecode(%r))
sys.modules["mg1teach"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["mg1teach"])
"""

# What pip says, and what that means. The first that matches is the cause.
NO_WHEEL = (
    "A package has no ready-made version for this Python on this computer.\n"
    "Try Python 3.13, or on Windows for ARM, Python for x64."
)
CAUSES = [
    (r"No space left|not enough space|WinError 112|[Qq]uota exceeded", "The disk is full."),
    (
        r"Long Path|WinError 206|File name too long",
        "A path is too long. Move the course to a folder with a shorter one.",
    ),
    (
        r"OSError.*(Permission denied|WinError (5|32)\])",
        "A file is in use or protected. Close any running course, and pause OneDrive or the like.",
    ),
    (r"Failed (building wheel|to build installable)|metadata-generation-failed", NO_WHEEL),
    (
        r"CERTIFICATE_VERIFY_FAILED|SSLError|SSL verification",
        "The package index's certificate was refused. Check the computer's date, or try another\n"
        "network. If yours has its own certificate, set PIP_CERT to that file.",
    ),
    (
        r"ProxyError|to proxy|proxy connection",
        "The proxy did not answer. Check HTTPS_PROXY and the system's proxy settings.",
    ),
    (
        r"Retrying|[Cc]onnection (broken|error)|Failed to connect|timed out|incomplete-download",
        "The package index could not be reached. Check the connection.",
    ),
    (r"No matching distribution|ResolutionImpossible", NO_WHEEL),
]


def use(folder):
    """Keep the virtual environment in `folder`."""
    global VENV, PYTHON, RECORD, LOCK, LOG
    VENV = folder
    PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    RECORD = VENV / "mg1teach-installed.txt"  # A fingerprint and the parts installed, or UNFINISHED
    LOCK = VENV / "mg1teach.lock"
    LOG = VENV / "mg1teach-pip.log"


use(ROOT / ".venv")


def writable(folder):
    """Say whether this user may write in `folder`, or make it. On Windows, only trying tells."""
    probe = (folder if os.path.exists(folder) else folder.parent) / (".probe-%d" % os.getpid())
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS)
    return True


def paths_are_limited():
    """Say whether this is a Windows that refuses a path of 260 characters."""
    if sys.platform == "win32":
        import winreg

        name = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
                return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
        except OSError:
            return True
    return False


def environment():
    """Return the variables that put .venv's programs, and its kernel, ahead of any other."""
    env = dict(os.environ, VIRTUAL_ENV=str(VENV), PIP_USER="0")
    for name in ("PYTHONHOME", "PYTHONPATH", "PIP_PREFIX", "PIP_TARGET"):
        env.pop(name, None)
    for name, first in (("PATH", PYTHON.parent), ("JUPYTER_PATH", VENV / "share" / "jupyter")):
        env[name] = os.pathsep.join(filter(None, [str(first), env.get(name)]))
    if "MG1TEACH_FOLDER" not in env:
        parent = ROOT if writable(ROOT / "my-course") else Path.home()
        env["MG1TEACH_FOLDER"] = str(parent / "my-course")
    env.setdefault("OPENBLAS_NUM_THREADS", "1")
    return env


def python(*arguments, **options):
    """Run .venv's Python in the project's folder, and return its exit status."""
    return subprocess.call([str(PYTHON)] + list(arguments), cwd=ROOT, env=environment(), **options)


def lock(file):
    """Keep a second start out while `file` is open. The system lets go if this one dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        sys.exit("Another start.py is setting up .venv. Try again when it has finished.")
    except OSError:
        pass  # Some network drives cannot lock.


def usable():
    """Say whether .venv has a Python that still runs: the one it was made from may be gone."""
    try:
        return python("-c", "import sys; sys.exit(sys.version_info < (3, 11))") == 0
    except OSError:
        return False


def create():
    """Make .venv anew. It stays marked as unfinished, even if this is cut short."""
    RECORD.write_text(UNFINISHED, encoding="utf-8")
    for path in set(VENV.iterdir()) - {RECORD, LOCK}:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv")


def link():
    """Point .venv at the package beside this file, with no .pth file."""
    text = LINK % os.fsencode(ROOT / "mg1teach" / "__init__.py")
    for site in list(VENV.glob("lib/*/site-packages")) + list(VENV.glob("Lib/site-packages")):
        path = site / "mg1teach" / "__init__.py"
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        for path in site.glob("*mg1teach.pth"):
            path.unlink()


def pip(*arguments):
    """Run pip install, and show only its progress. Return its exit status and all that it said."""
    command = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
    command += arguments
    env = dict(environment(), PYTHONUNBUFFERED="1")
    fetching = True
    print("Fetching the packages ", end="", flush=True)
    with LOG.open("wb") as log:
        process = subprocess.Popen(command, cwd=ROOT, env=env, stdout=log, stderr=log)
    with process:
        while process.returncode is None:
            try:
                process.wait(TICK)
            except subprocess.TimeoutExpired:
                print(".", end="", flush=True)
            said = LOG.read_bytes().decode("ascii", "backslashreplace")
            listed = re.search(r"^Installing collected packages: (.*mg1teach.*)", said, re.M)
            if listed and fetching:
                print("\nInstalling %d of them " % len(listed[1].split()), end="", flush=True)
                fetching = False
    print()
    link()
    return process.returncode, said


def cause(said):
    """Say in plain words why pip failed."""
    meanings = [meaning for pattern, meaning in CAUSES if re.search(pattern, said)]
    return (meanings + ["pip's own account is above."])[0]


def install(extras):
    """Install with wheels alone, even if that takes older versions. Few laptops can compile."""
    if not list(PYTHON.parent.glob("pip*")):
        python("-m", "ensurepip", stdout=subprocess.DEVNULL)
    target = ".[%s]" % ",".join(extras) if extras else "."
    status, said = pip("--only-binary=:all:", "--editable", target)
    if status == 1 and cause(said) == NO_WHEEL:
        print("Some package has no ready-made version. Trying to build it.", flush=True)
        status, said = pip("--prefer-binary", "--editable", target)
    return status, said


def recorded():
    """Return what RECORD says."""
    return RECORD.read_text(encoding="utf-8") if os.path.exists(RECORD) else ""


def fingerprint():
    """Return a word that changes when the folder moves or pyproject.toml is edited."""
    return hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()


def set_up(extras):
    """Install the course and some optional parts of pyproject.toml, unless that is done."""
    wanted = {fingerprint()} | set(extras)
    record = recorded()
    link()  # First, since an earlier start may have left a .pth that stops this Python.
    if record == UNFINISHED or not usable():
        print("Making .venv. The first start takes a few minutes.", flush=True)
        create()
        record = UNFINISHED
    installed = set(record.split()) if fingerprint() in record else set()
    if wanted <= installed:
        return
    # A pip that is interrupted can leave half a package, which it later takes for a whole one.
    RECORD.write_text(UNFINISHED, encoding="utf-8")
    status, said = install(extras)
    if status:
        if status == 1 and "OSError" not in said:  # pip gave up before it changed anything.
            RECORD.write_text(record, encoding="utf-8")
        print(said, file=sys.stderr)
        sys.exit("The installation failed. %s" % cause(said))
    print("Listing the fonts.", flush=True)
    python("-c", "import matplotlib.font_manager")  # Or a lesson prints that it is listing fonts.
    RECORD.write_text(" ".join(sorted(wanted | installed)), encoding="utf-8")
    print("Ready.", flush=True)


def prepare(extras):
    """Set up .venv, or where that cannot be done, an environment in the user's home."""
    if not writable(VENV):
        if {fingerprint()} | set(extras) <= set(recorded().split()) and usable():
            return  # Its owner has set it up for everybody.
        obstacle = "read-only"
    elif len(str(VENV)) > DEEPEST and paths_are_limited():
        obstacle = "too deep for Windows"
    else:
        obstacle = ""
    if obstacle:
        use(Path.home() / ".mg1teach" / hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:8])
        print("This folder is %s, so the packages are in %s." % (obstacle, VENV), file=sys.stderr)
    VENV.mkdir(parents=True, exist_ok=True)
    with LOCK.open("a", encoding="utf-8") as file:
        lock(file)
        set_up(extras)


def main(words):
    command = words[0] if words else ""
    if command in ("-h", "--help", "help"):
        print(__doc__)
        return 0
    try:
        prepare({"test": ["test"], "lint": ["test", "lint"]}.get(command, []))
    except KeyboardInterrupt:
        return "\nInterrupted. The next start will set things up again."
    except OSError as error:
        return "Could not set up .venv: %s" % error

    if command == "lint":
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
        layers = python("-c", "from importlinter.cli import lint_imports_command as run; run()")
        return max([abs(layers)] + [abs(python("-m", *check)) for check in checks])
    if command == "test":
        os.chdir(ROOT)
        parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
        words = ["-m", "pytest", "--nbval"] + parallel + words[1:]
    elif command == "refresh":
        words = [str(ROOT / "tools" / "refresh.py")] + words[1:]
    else:
        words = ["-P", "-m", "mg1teach"] + words
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the child by itself.
        return subprocess.call([str(PYTHON)] + words, env=environment())
    os.execve(PYTHON, [str(PYTHON)] + words, environment())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
