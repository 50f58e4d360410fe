"""Makes `.venv` and installs what Plastica needs. Uses the standard library alone."""

import ctypes
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")

# Shared libraries that the wheels of Qt, VTK and gmsh expect of a Linux system, with Debian's package for each.
SYSTEM_LIBRARIES = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libEGL_mesa.so.0": "libegl-mesa0",
    "libfontconfig.so.1": "libfontconfig1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libGLU.so.1": "libglu1-mesa",
    "libgomp.so.1": "libgomp1",
    "libOpenGL.so.0": "libopengl0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libXcursor.so.1": "libxcursor1",
    "libXft.so.2": "libxft2",
    "libXinerama.so.1": "libxinerama1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
# And those that OpenSeesPy's wheel expects. Only the tests use it.
OPENSEES_LIBRARIES = {"libblas.so.3": "libblas3", "libquadmath.so.0": "libquadmath0"}


def prepare(extra: str = "") -> None:
    """Install whatever is missing, with the optional dependencies named `extra`."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit(f"Plastica needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    _install_system_libraries()
    if extra == "test":
        _install_peers()
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    _say("Installing Plastica's dependencies into .venv. This takes a few minutes, once.")
    if not PYTHON.exists() or not any(PROGRAMS.glob("pip*")):
        _create_venv()
    target = f".[{extra}]" if extra else "."
    # uv takes half the time, but knows nothing of pip's mirrors and proxies
    is_installed = _install("pip", "uv") and _install(
        "uv pip", "--python", str(PYTHON), "--compile-bytecode", "--editable", target
    )
    if not is_installed and not _install("pip", "--editable", target):
        sys.exit(
            "The installation failed; pip's reason is above. Check the network and the free disk space."
        )
    for done in {stamp, VENV / "installed-base"}:
        done.write_text(wanted)


def _install(installer: str, *arguments: str) -> bool:
    command = [
        str(PYTHON),
        "-m",
        *installer.split(),
        "install",
        "--quiet",
        "--constraint",
        "constraints.txt",
    ]
    return subprocess.run([*command, *arguments], cwd=ROOT, stdout=sys.stderr).returncode == 0


def _create_venv() -> None:
    try:
        import ensurepip  # noqa: F401 - Debian ships it apart from Python
    except ImportError:
        if not _install_packages(["python3-venv"]):
            sys.exit(1)
    venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")


def _install_system_libraries() -> None:
    if sys.platform != "linux":
        return
    stamp = VENV / "system-libraries"
    if stamp.exists() and stamp.read_text() == str(SYSTEM_LIBRARIES):
        return
    missing = [package for library, package in SYSTEM_LIBRARIES.items() if not _loads(library)]
    if missing:
        _install_packages([*missing, "libgl1-mesa-dri", "fonts-dejavu-core"])
    elif VENV.exists():
        stamp.write_text(str(SYSTEM_LIBRARIES))


def _install_peers() -> None:
    """What the tests need of the system, to run exported files in CalculiX and OpenSeesPy."""
    if sys.platform != "linux":
        return
    missing = []
    if not shutil.which("ccx"):
        missing.append("calculix-ccx")
    if platform.machine() == "x86_64":  # OpenSeesPy is built for no other
        missing += [
            package for library, package in OPENSEES_LIBRARIES.items() if not _loads(library)
        ]
    if missing:
        _install_packages(missing)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _install_packages(packages: list[str]) -> bool:
    command = ["apt-get", "install", "--yes", "--no-install-recommends", *packages]
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        _say(
            f"Some system packages are missing. On Debian or Ubuntu, run:\n  sudo {' '.join(command)}"
        )
        return False
    _say(f"Installing system packages: {' '.join(packages)}")
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(["apt-get", "update", "-qq"], env=environment, stdout=sys.stderr)
    return subprocess.run(command, env=environment, stdout=sys.stderr).returncode == 0


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)  # standard output belongs to `plastica run --json`
