import os
import subprocess
import sys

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
