import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import interface_pages
import pytest
import reference
from pace import slow_if
from public_surface import pinned_lines

import plastica
from plastica.core.model.io.reading import parse

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def test_the_reference_is_up_to_date():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), (
        "run scripts/reference.py"
    )
    for path, text in interface_pages.pages().items():
        assert path.read_text(encoding="utf-8") == text, "run scripts/interface_pages.py"


def test_the_public_names_signatures_and_flags_are_those_that_were_promised():
    pinned, offered = (
        set(interface_pages.PINNED.read_text(encoding="utf-8").splitlines()),
        set(pinned_lines()),
    )
    assert pinned - offered == set(), "programs may rely on these"
    assert offered - pinned == set(), "to promise these, run scripts/interface_pages.py"


@pytest.mark.parametrize(
    "text",
    [each for page in PAGES for each in blocks(page, "toml") if each.startswith("format")],
    ids=len,
)
def test_each_model_in_the_manual_solves(text):
    assert plastica.solve(parse(text)).status == "completed"


@pytest.mark.parametrize(
    "page",
    [slow_if("tutorial" in page.name, page) for page in PAGES if blocks(page, "python")],
    ids=lambda page: page.name,
)
def test_the_python_in_the_manual_runs(page, tmp_path, monkeypatch):
    """A page's samples are one script, in a folder that has the examples."""
    shutil.copytree(ROOT / "resources" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("sample.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    names = runpy.run_path("sample.py", run_name="__main__")
    assert all(
        each.status == "completed" for each in names.values() if isinstance(each, plastica.Results)
    )
    if page.name == "python.md":
        assert names["results"].peak_load_factor == pytest.approx(4 * 250 / 6, rel=0.01)  # 4 Mp / L


@pytest.mark.slow
def test_the_commands_of_the_how_to_page_succeed(tmp_path):
    lines = "".join(blocks(ROOT / "docs" / "how-to.md", "sh")).splitlines()
    assert lines
    for line in lines:
        done = subprocess.run(
            [sys.executable, "-m", *shlex.split(line)], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{line}\n{done.stderr}"


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [
        name for name in plastica.__all__ if not (getattr(plastica, name) and f"`{name}" in manual)
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
