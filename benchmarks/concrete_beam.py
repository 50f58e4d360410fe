"""Times the reinforced beam in bricks, as a whole process. No peer has its material, so it has only a limit."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from plastica.core.verification.examples import example

LIMIT = 60  # seconds


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "plastica",
            "run",
            str(example("rc-beam-bricks").path),
            "--json",
        ]
        start = time.perf_counter()
        output = subprocess.run(
            [*command, "--out", str(Path(folder, "beam.results"))], capture_output=True, check=True
        )
        seconds = time.perf_counter() - start
    run = json.loads(output.stdout)
    size = f"{run['unknowns']} unknowns, {run['iterations']} iterations"
    print(f"{size}, peak {run['peak_load_factor']:.2f} kN: {seconds:.1f} s")
    return int(seconds > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
