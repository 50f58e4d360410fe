import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from plastica.core.base.machine_code import TESTED_NUMBA

LAW = "from plastica.core.base.kernel import kernel\n@kernel\ndef stress(strain):\n    return {} * strain\n"
ELEMENT = "from plastica.core.base.kernel import kernel\nfrom law import stress\n"
ELEMENT += "@kernel\ndef force(u):\n    return stress(u)\n"


def force_and_cache_hits(folder, cache):
    script = "from element import force as f; print(f(1), int(not (f.dispatcher and f.dispatcher.stats.cache_misses)))"
    environment = os.environ | {"PLASTICA_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.check_output(
        [sys.executable, "-c", script], cwd=folder, env=environment, text=True
    ).split()


def test_a_changed_callee_in_another_file_is_noticed(tmp_path):
    (tmp_path / "element.py").write_text(ELEMENT)
    (tmp_path / "law.py").write_text(LAW.format(2))
    assert force_and_cache_hits(tmp_path, tmp_path / "cache") == ["2", "0"]
    assert force_and_cache_hits(tmp_path, tmp_path / "cache") == ["2", "1"]
    (tmp_path / "law.py").write_text(LAW.format(30))
    assert force_and_cache_hits(tmp_path, tmp_path / "cache") == ["30", "0"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "element.py").write_text(ELEMENT)
    (tmp_path / "law.py").write_text(LAW.format(2))
    assert force_and_cache_hits(tmp_path, tmp_path / "law.py" / "not-a-folder") == ["2", "0"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["element.py", "law.py"]


SUMS = """import sys
import numpy as np
from plastica.core.base.kernel import kernel
@kernel
def total(values):
    if values[0] < 0:
        raise ValueError("negative")
    return (2 * values).sum()
values = np.arange(6.0)
print(total(values), total(values[::2]), "numba" in sys.modules)
if sys.argv[1:]:
    print(total(values.astype(np.int32)))
    try:
        total(values - 1)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(
    sys.platform != "linux" or not version("numba").startswith(TESTED_NUMBA),
    reason="Numba loads them",
)
def test_stored_code_runs_without_numba_and_beside_it(tmp_path):
    def run(*arguments):
        environment = os.environ | {"PLASTICA_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "sums.py", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    (tmp_path / "sums.py").write_text(SUMS)
    assert run() == ["30.0", "12.0", "True"]
    assert run("more") == ["30.0", "12.0", "False", "30", "negative"]
    for path in tmp_path.rglob("*.code"):
        path.write_bytes(path.read_bytes()[:-50])
    assert run() == ["30.0", "12.0", "True"]
