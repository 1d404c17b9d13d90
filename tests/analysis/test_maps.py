"""Maps, the export to GIS and the page on a telephone, for a street whose failures are known."""

import itertools
import json
import re

import numpy as np
import pytest
from headroom_analysis import figures, load, write_tables
from headroom_analysis.cli import main
from matplotlib.colors import to_hex

# In feet. R feeds A, B and C in a row, and a tank that is shut off stands beside C. C is too high
# from the start. B has 27 m at rest, and loses 5 m of it in 2020, 13 in 2030 and 31 in 2040.
MODEL = """\
[RESERVOIRS]
R 200
[TANKS]
T 100 10 0 20 30 0
[JUNCTIONS]
A 0 100
B 110 100
C 160 0.1
[PIPES]
RA R A 3000 6 120
AB A B 3000 6 120
BC B C 3000 6 120
TC T C 10 6 120 0 Closed
[COORDINATES]
R 0 0
A 1000 0
B 4000 0
C 7000 0
T 7000 10
[VERTICES]
RA 0 1000
RA 1000 1000
"""
STUDY = """
study = { samples = 32, years = [2020, 2030, 2040] }
design = [{ name = "one", network = "street.inp" }, { name = "twin", network = "street.inp" }]
hydraulics.mode = "snapshot"
population.growth_per_year = 0.05
demand.factor = { dist = "uniform", min = 0.99, max = 1.01 }
compliance.min_pressure_m = 10
"""
FIRST_YEARS = {"R": None, "T": None, "A": None, "B": 2040, "C": 2020}


@pytest.fixture(scope="module")
def street_study(folder):
    (folder / "street.inp").write_text(MODEL)
    (folder / "street.toml").write_text(STUDY)
    return folder / "street.toml"


@pytest.fixture(scope="module")
def street(make, street_study):
    return make("street", "run", street_study)


def test_one_file_has_every_design_and_year_without_noise(street, tmp_path):
    path = tmp_path / "all.geojson"
    assert main([str(street), "-o", str(tmp_path / "r.html"), "--gis", str(path)]) == 0
    text = path.read_text(encoding="utf-8")
    features = {
        tuple(each["properties"][key] for key in ("design", "year", "id")): each
        for each in json.loads(text)["features"]
    }
    assert len(features) == 2 * 3 * (5 + 4)
    pipe = features["twin", 2030, "RA"]
    assert pipe["geometry"]["coordinates"] == [[0, 0], [0, 1000], [1000, 1000], [1000, 0]]
    assert pipe["properties"]["link_diameter_mm"] == 152.4
    found = {node: features["one", 2020, node]["properties"] for node in FIRST_YEARS}
    assert {node: each["first_failing_year"] for node, each in found.items()} == FIRST_YEARS
    failing = [
        features["one", year, "B"]["properties"]["p_fail_min_pressure"] for year in (2030, 2040)
    ]
    assert failing == [0, 1]

    with load(street) as results:
        assert set(results.links()["link_diameter_mm"]) == {152.4}
        tables = [
            path.read_text("utf-8-sig") for path in write_tables(results, tmp_path, units="us")
        ]
    assert not re.findall(r"[1-9]\d{13}", "".join([text, *tables]))


def test_the_still_map_of_first_years(street):
    with load(street) as results:
        figure = figures.first_failure_map(results)
    [axes], [legend] = figure.axes, figure.legends
    key = {
        text.get_text(): handle.get_color()
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }
    dots = axes.collections[1]
    colours = {
        x: to_hex(c) for (x, _), c in zip(dots.get_offsets(), dots.get_facecolor(), strict=True)
    }
    assert [colours[x] for x in (1000, 4000, 7000)] == [
        key["not by 2040"],
        key["2040"],
        key["2020"],
    ]
    tanks, bar = axes.lines
    assert tanks.get_markerfacecolor() == "none" and tanks.get_zorder() < dots.get_zorder()
    assert "500 m" in [text.get_text() for text in axes.texts]
    assert np.ptp(bar.get_xdata()) == pytest.approx(500 / 0.3048)


def test_designs_with_the_same_chances_both_show(street):
    with load(street) as results:
        [axes] = figures.compliance(results).axes
    under, under_dots, over, over_dots = axes.lines[:4]
    assert list(under.get_ydata()) == list(over.get_ydata())
    assert under.get_linewidth() >= over.get_linewidth() + 2
    assert under_dots.get_markersize() >= over_dots.get_markersize() + 2


def test_the_map_of_gradients_marks_the_pipes_that_lose_head(make, street_study):
    with load(
        make("street-gradient", "sensitivity", street_study, "--method", "gradient")
    ) as results:
        [axes] = figures.gradient_map(results, quantity="roughness").axes
    pipes = axes.collections[0]
    widths = dict(
        zip([line[0, 0] for line in pipes.get_segments()], pipes.get_linewidths(), strict=True)
    )
    assert widths[0] > widths[1000] > widths[4000]  # each carries less than the one before


def test_the_page_on_a_telephone(street, open_report):
    page = open_report(street, "--lang", "es", "--design", "one")
    page.set_viewport_size({"width": 390, "height": 800})
    page.select_option("#map-check", "first_year")
    page.wait_for_selector("#map-title:has-text('Primer año')")
    rows = page.locator("#map-worst tbody tr").all_inner_texts()
    assert [row.split()[:2] for row in rows] == [["C", "2020"], ["B", "2040"]]
    assert not re.findall(r"\b(?:the|of|and|with|below|above|is)\b", page.inner_text("main"))

    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert overflow_of(page) <= 1
    letters = page.locator("figure svg:visible text").evaluate_all(
        """all => all.map(text => {
            const matrix = text.getScreenCTM();
            return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(matrix.a, matrix.b);
        })"""
    )
    assert min(letters) >= 10


def overflow_of(page):
    """How far the page, or any table in it, scrolls sideways."""
    boxes = page.locator("html, .scroll:visible")
    return max(boxes.evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)"))


def test_places_that_decide_are_listed_before_exempt_ones(make, street_study, open_report):
    results = make("exempt-street", "run", street_study, "--set", "compliance.exempt_nodes=['B']")
    page = open_report(results, "--design", "one")
    page.select_option("#map-year", "2040")
    page.wait_for_selector("#map-title:has-text('2040')")
    cells = page.locator("#map-worst td:first-child").all_inner_texts()
    assert [cell.split() for cell in cells] == [["C"], ["B", "(exempt)"]]


@pytest.mark.parametrize("command", ["run", "capacity", "criticality"])
def test_no_table_scrolls_sideways(command, make, root, open_report):
    town = "pumped-town" if command == "run" else "fire-and-breaks"
    results = make(f"wide-{command}", command, root / f"studies/{town}/study.toml", "--samples", 16)
    page = open_report(results, "--lang", "es", "--units", "us")
    assert overflow_of(page) <= 1
    page.set_viewport_size({"width": 390, "height": 800})
    assert overflow_of(page) <= 1
    if command != "run":
        page.locator("#map-rows th button").first.click()
        ids = page.locator("#map-rows td button").all_inner_texts()
        assert len(ids) >= 12 and ids == sorted(ids, key=str.lower)


def test_the_names_of_works_do_not_cover_each_other(make, root, open_report):
    results = make("works-map", "run", root / "studies/master-plan/study.toml", "--samples", 16)
    page = open_report(results, "--design", "nine-in-ten")
    page.set_viewport_size({"width": 390, "height": 800})
    names = page.locator(
        "[data-name^=works-map] svg:visible text", has_text=re.compile("^[A-Z].*-")
    )
    boxes = names.evaluate_all("all => all.map(text => text.getBoundingClientRect().toJSON())")
    assert len(boxes) >= 5
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert across < 1 or down < 0.3 * a["height"]
