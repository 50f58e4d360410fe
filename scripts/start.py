"""Installs what is missing, then runs the `plastica` command. With no arguments, that opens the window."""

import os
import subprocess
import sys

from environment import PYTHON, prepare

if __name__ == "__main__":
    prepare()
    command = [str(PYTHON), "-P", "-m", "plastica", *sys.argv[1:]]
    if os.name == "nt":  # Windows' exec returns to the shell at once
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)
