import doctest
import inspect
import re
import sys
from importlib import import_module
from pathlib import Path

import pytest
import shapely

import windward
from support.islands import write_islet, write_shapes
from windward.fingerprint import source_files

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [
    "windward." + name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    for name in source_files()
    if name.endswith(".py") and ">>>" in (ROOT / name).read_text("utf-8")
]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link, _, anchor in re.findall(r"\]\(([^)#]*)(#([^)]*))?\)", page.read_text("utf-8")):
        if link.startswith("https://"):
            continue
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    links = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [link for link in links if f"({link})" not in readme] == []


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    """The files that the examples name: a made-up islet, its results, two points and a record."""
    folder = tmp_path_factory.mktemp("examples")
    project = write_islet(folder / "island")
    write_shapes(folder / "island/my_turbines.gpkg", shapely.points([(500, 500), (-1000, 100)]))
    hours = [f"2020-01-13 {hour:02}:00,{6 + hour % 3},{80 + hour}" for hour in range(24)]
    (folder / "mast.csv").write_text("\n".join(["time,speed_ms,direction_deg", *hours]))
    windward.screen(project, folder / "results")
    return folder


@pytest.fixture
def among_example_files(example_files, monkeypatch):
    monkeypatch.chdir(example_files)
    monkeypatch.setitem(sys.modules, "distributed", None)  # Starting a cluster takes seconds.


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings_hold(module, request):
    if (
        ">>> windward." in (source := inspect.getsource(import_module(module)))
        or "island/" in source
    ):
        request.getfixturevalue("among_example_files")
    failed, tried = doctest.testmod(import_module(module), extraglobs={"windward": windward})
    assert tried and not failed


@pytest.mark.parametrize("name", sorted(set(windward.__all__) - {"terrain"}))
def test_every_public_name_documents_its_parameters_and_has_an_example(name):
    public = getattr(windward, name)
    text = inspect.getdoc(public)
    assert ">>>" in text
    if inspect.isfunction(public):
        section = text.split("Parameters\n")[-1].partition("Returns\n")
        described = {word for line in section[0].splitlines() for word in line.split(", ")}
        assert set(inspect.signature(public).parameters) <= described
        assert section[2]


def test_the_python_guide_runs(among_example_files, capsys):
    guide = (ROOT / "docs/python.md").read_text("utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", guide, re.S)), names)
    assert names["sites"]["name"][0] in capsys.readouterr().out
    assert names["areas_km2"][600] < names["areas_km2"][300]
