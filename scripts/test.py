"""Installs what is missing, then runs ruff, mypy, import-linter and pytest. Arguments go to pytest."""

import compileall
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from environment import PROGRAMS, ROOT, prepare


def lay_out_package() -> Path:
    """Copy the source folders into the shape they are installed in: only so does mypy see types across them."""
    staging = ROOT / "build" / "typing"
    shutil.rmtree(staging / "plastica", ignore_errors=True)
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"][
        "package-dir"
    ]
    for package, folder in folders.items():
        shutil.copytree(
            ROOT / folder,
            staging.joinpath(*package.split(".")),
            ignore=shutil.ignore_patterns("*.pyc"),
        )
    return staging


def lint(staging: Path) -> list[subprocess.CompletedProcess[str]]:
    settings = str(ROOT / "pyproject.toml")
    checks = [
        (ROOT, ["ruff", "check"]),
        (ROOT, ["ruff", "format", "--check", "--quiet"]),
        (staging, ["mypy", "--config-file", settings, "-p", "plastica"]),
        (staging, ["lint-imports", settings, "--no-cache"]),
    ]
    captured = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "encoding": "utf-8",
        "errors": "replace",
    }
    return [
        subprocess.run([PROGRAMS / program, *rest], cwd=folder, **captured)
        for folder, (program, *rest) in checks
    ]


def main() -> int:
    prepare("test")
    staging = lay_out_package()
    for folder in (
        "api",
        "app",
        "core",
        "widgets",
    ):  # once, as many tests start a process of their own
        compileall.compile_dir(ROOT / folder, quiet=1)
    with ThreadPoolExecutor(1) as beside:  # mypy uses one core
        linting = beside.submit(lint, staging)
        tests = subprocess.run(
            [PROGRAMS / "pytest", "-q", "-n", "2", "--dist", "worksteal", *sys.argv[1:]], cwd=ROOT
        )
    for done in linting.result():
        print(f"== {done.args[0].name}\n{done.stdout}", end="")
    failed = [done.args[0].name for done in (*linting.result(), tests) if done.returncode]
    print(f"Failed: {', '.join(failed)}" if failed else "Every check passed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
