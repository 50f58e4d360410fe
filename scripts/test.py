"""Installs what is missing, then runs ruff, mypy, import-linter and pytest. Arguments go to pytest."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from environment import PROGRAMS, ROOT, prepare


def lay_out_package() -> Path:
    """Copy the source folders into the shape they are installed in: only so does mypy see types across them."""
    staging = ROOT / "build" / "typing"
    shutil.rmtree(staging / "plastica", ignore_errors=True)
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    for package, folder in folders.items():
        shutil.copytree(ROOT / folder, staging.joinpath(*package.split(".")), ignore=shutil.ignore_patterns("*.pyc"))
    return staging


def main() -> int:
    prepare("test")
    staging, settings = lay_out_package(), str(ROOT / "pyproject.toml")
    checks = [
        (ROOT, ["ruff", "check"]),
        (ROOT, ["ruff", "format", "--check", "--quiet"]),
        (staging, ["mypy", "--config-file", settings, "-p", "plastica"]),
        (staging, ["lint-imports", settings, "--no-cache"]),
        (ROOT, ["pytest", "-q", "-n", "2", *sys.argv[1:]]),
    ]
    failed = []
    for folder, (program, *arguments) in checks:
        print(f"== {program}", flush=True)
        if subprocess.run([str(PROGRAMS / program), *arguments], cwd=folder).returncode:
            failed.append(program)
    if failed:
        print(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
