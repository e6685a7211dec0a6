"""The code in the README and the docs runs, and the site builds."""

import importlib
import re

import numpy as np
import pytest
from manual_tools import ROOT, output_of, python
from PIL import Image

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNER = ROOT / "tests" / "manual" / "run_page.py"


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def count_blocks(page):
    return len(re.findall(r"^ *```(?:python|py|pycon)\b", page.read_text(encoding="utf-8"), re.MULTILINE))


@pytest.mark.parametrize("page", list(filter(count_blocks, PAGES)), ids=name_of)
def test_every_block_of_a_page_runs(page, tmp_path):
    assert f"Blocks run: {count_blocks(page)}\n" in output_of(RUNNER, page, folder=tmp_path)


@pytest.mark.parametrize(
    "last_block, complaint",
    [
        ("assert y == 3", None),
        ("assert y == 4", "line 18"),
        (">>> y\n3", None),
        (">>> y\n4", "page.md:18"),
        ("print(y)\n```\n\n```text\n3", None),
        ("print(y)\n```\n\n```text\n4", "page.md:18"),
        ("print(y)", "page.md:18"),
    ],
)
def test_the_runner_shares_names_and_finds_faults(last_block, complaint, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```python\nx = 1\n```\n\n```sh\nnot python\n```\n\n"
        f"- In a list:\n\n  ```python\n  >>> y = x + 2\n  >>> y\n  3\n  ```\n\n```python\n{last_block}\n```\n"
    )
    done = python(RUNNER, page, folder=tmp_path)
    assert (done.returncode == 0) == (complaint is None)
    assert (complaint or "Blocks run: 3") in done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_to_files_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_site_builds_without_warnings_and_lists_every_public_name(tmp_path):
    output_of("-m", "mkdocs", "build", "--strict", "-f", ROOT / "mkdocs.yml", "-d", tmp_path, folder=tmp_path)
    anchors = set(re.findall(r'id="(mv_backend[\w.]+)"', (tmp_path / "api.html").read_text(encoding="utf-8")))
    public = set()
    adapters = [f".adapters{name}" for name in ("", ".gudhi", ".ripser", ".sklearn", ".torch")]
    for suffix in ["", ".barcode", ".plot", *adapters]:
        module = importlib.import_module("mv_backend" + suffix)
        # The GUDHI adapter also passes on GUDHI's other names, which it does not define.
        defined = [name for name in module.__all__ if callable(vars(module).get(name))]
        public.update(f"{module.__name__}.{name}" for name in defined)
    assert public and public - anchors == set()


def test_the_script_makes_every_picture(tmp_path):
    images = ROOT / "docs" / "images"
    scan = np.zeros((30, 60, 60), np.uint8)  # A square frame stands in for the teapot.
    scan[10:13, 5:55, 5:55], scan[:, 10:50, 10:50] = 100, 0
    np.savez(tmp_path / "scan.npz", volume=scan)
    output_of(images / "make_images.py", tmp_path, "--teapot", tmp_path / "scan.npz", folder=tmp_path)
    assert {path.name for path in tmp_path.glob("*.png")} == {path.name for path in images.glob("*.png")}
    for path in tmp_path.glob("*.png"):
        with Image.open(path) as picture:
            assert len(picture.getcolors()) > 50 and path.stat().st_size < 250_000
