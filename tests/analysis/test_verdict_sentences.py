"""Each sentence of a run's report, read against a closed form or the samples."""

import html
import re
import shutil

import numpy as np
import pytest
from headroom_analysis import load, write_report
from headroom_analysis.drivers import drivers
from headroom_analysis.findings import rank
from headroom_analysis.language import language
from headroom_analysis.report import answer, comparison, designs
from headroom_analysis.report.blocks import Subject

# A has 37 m and 60% of the demand, and B has 25 m.
LINE = """[JUNCTIONS]\nA 10 6\nB 20 4\n[RESERVOIRS]\nR 50
[PIPES]\nRA R A 1000 150 120\nAB A B 500 100 120\n[OPTIONS]\nUnits LPS\n"""
ONE = 'design = [{ name = "d", network = "m.inp" }]\n'


@pytest.fixture
def run(headroom):
    def run(study, *flags, model=LINE, samples=100):
        headroom.write("m.inp", model)
        headroom.write("s.toml", study)
        headroom("run", "s.toml", "-o", "out.h5", "--samples", samples, *flags)
        return load(headroom.folder / "out.h5")

    return run


def text_of(results, section=answer.answer):
    """Of one section, without drawing its figures."""
    verdicts = rank(results)
    return repr(section(Subject(results, language("en"), verdicts, verdicts)))


def test_the_report_says_what_fails_today_and_what_will(run):
    study = "study.years = [2020, 2030, 2040]\npopulation.growth_per_year = 0.05\n"
    results = run(ONE + study + 'compliance = { min_pressure_m = 30, exempt_nodes = ["B"] }')
    text = text_of(results)
    assert "Each sample is a snapshot" in text
    assert "One place fails in 2020, in at least 1 sample of 20: B (exempt)." in text
    assert "One more will by 2040: A." in text
    assert "It holds until 2030" in text
    assert "most often at node A (100%)" in text
    assert "0% of the demand has enough pressure in 2040" in text
    assert "The study exempts some places" in text
    assert "Exempt places with pressure below 30 m: B (100%)" in text_of(results, designs.designs)
    chances = results.nodes().query("year == 2020").set_index("node")["p_fail_min_pressure"]
    assert (chances["A"], chances["B"], np.isnan(chances["R"])) == (0, 1, True)


def test_a_snapshots_doubt_and_a_dry_tank_reach_the_report(run, root, headroom):
    model = (root / "tests/fixtures/models/tank-drains-before-peak.inp").read_text()
    study = ONE + "compliance.min_pressure_m = 10"
    with run(study, model=model) as results:
        assert "but an extended run of them fails" in text_of(results)
    text = text_of(run(study, "--set", "hydraulics.mode=extended", "--force", model=model))
    assert "Each sample is an extended run" in text
    assert "A tank runs dry in 100% of samples: T (100%)." in text


def test_the_report_gives_the_paired_difference(run):
    results = run(
        """
        design = [{ name = "old", network = "m.inp" },
                  { name = "new", network = "m.inp", diameters_mm = { RA = 200 } }]
        demand.factor = { dist = "uniform", min = 1, max = 2 }
        compliance.min_pressure_m = 20
        """
    )
    old, new = results.compliance()["p_compliant"]
    assert f"“new” leads “old” by {100 * (new - old):.1f} points" in text_of(results)
    assert f"+{100 * (new - old):.1f}, better" in text_of(results, comparison.compliance)


def test_an_events_place_is_named_with_its_chance_of_failing(run):
    results = run(
        ONE + "fire = [{ flow_l_s = 8, probability = 0.5 }]\ncompliance.min_pressure_m = 12"
    )
    samples = results.samples()
    at_b = (samples["fire_0_node"] == "B").sum()
    assert set(samples["fire_0_node"].dropna()) == {"A", "B"}
    assert at_b == (samples["compliant"] == 0).sum()
    assert f"'B ({at_b} of {at_b})'" in text_of(results, designs.designs)


def test_an_unknown_verdict_has_bounds_both_ways(run):
    factor = 'roughness.bore_factor = { dist = "choice", values = [1, 1e-200], weights = [9, 1] }\n'
    study = ONE + factor + 'hydraulics.headloss = "colebrook"\ncompliance.min_pressure_m = 20'
    results = run(study, model=LINE + "[PIPES]\nRB R B 5000 20 120\n")
    solved = np.mean(results.inputs["roughness.bore_factor"].values == 1)
    text = text_of(results)
    assert "The verdict on “d” is unknown" in text
    assert f"is {solved:.1%} if none of them does, and 100% if all do" in text


BY_PIPE = """
demand.factor = { dist = "uniform", min = 0.985, max = 1.015 }
roughness = [{ factor = { dist = "uniform", min = 0.5, max = 1.1, per = "pipe" } }]
operation.source_head_offset_m = { dist = "uniform", min = -0.2, max = 0.2 }
compliance.min_pressure_m = 10
"""


def test_what_is_drawn_for_each_pipe_can_be_the_main_driver(run):
    with run(ONE + BY_PIPE, samples=2000) as results:
        assert "pressure is the factor on the roughness coefficient." in text_of(results)
    with run(ONE + BY_PIPE, "--force", samples=32) as results:
        assert "The uncertainty that most affects" not in text_of(results)
        assert "is not ranked here" in text_of(results, designs.influence)


def test_roughness_drives_modena(run, shared):
    model = (shared / "networks/hub-modena.inp").read_bytes()
    results = run(ONE + BY_PIPE, model=model, samples=1000)
    first, second, *_ = drivers(results, results["d"], 0)
    assert first.name == "roughness.0.factor"
    assert first.strength**2 > 0.6 > 0.2 > second.strength**2


def test_set_reaches_a_design_that_is_named_like_a_position(run):
    study = 'design = [{ name = "2030", network = "m.inp" }]'
    results = run(study, "--set", "design.2030.diameters_mm.RA=200.0", samples=4)
    assert results.study["design"] == [
        {"name": "2030", "network": "m.inp", "diameters_mm": {"RA": 200}}
    ]


def test_a_file_of_the_first_release_is_worded_in_each_language(root, tmp_path):
    path = shutil.copy(root / "tests/fixtures/version-1/result.h5", tmp_path)
    with load(path) as results:
        write_report(results, tmp_path / "out.html", lang="pt-BR")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    notes = html.unescape(" ".join(re.findall("<li>(.*?)</li>", page)))
    assert "Perda de carga por Hazen–Williams." in notes
    assert not re.search(r"\b(?:the|of|at|with|is)\b", notes)
