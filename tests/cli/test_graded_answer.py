"""How much is served, where and when it fails, and what the closing table says of that."""

import re

import numpy as np
import pytest
from small_studies import (
    LINE,
    LOOP,
    loss,
    pressure_at_b,
    read_datasets,
    run_study,
    within_sampling_error,
    write_study,
)

# A has 37 m and 60% of the demand, and B has 25 m.
B_FAILS = "[compliance]\nmin_pressure_m = 30\n"


def words_of(done):
    return " ".join(done.stdout.split())


@pytest.mark.parametrize(
    ("keys", "complies"),
    [
        ("", 0),
        ('exempt_nodes = ["B"]', 1),
        ('exempt_nodes = ["A"]', 0),
        ("min_service_share = 0.6", 1),
        ("min_service_share = 0.61", 0),
    ],
)
def test_the_share_served_counts_exempt_nodes_too(headroom, keys, complies):
    found = run_study(headroom, B_FAILS + keys)
    assert found["p_compliant"] == complies
    assert found["service_share"] == pytest.approx(0.6)
    assert list(found["p_fail_min_pressure"][0]) == [0, 1, 0]
    (record,) = headroom.json("summary", "out.h5")
    assert record["mean_service_share"] == pytest.approx(0.6)
    assert record["worst_node"] == (None if "B" in keys else "B")


@pytest.mark.parametrize(
    ("keys", "complies"),
    [
        ("min_pressure_m = { all = 30, B = 20 }", 1),
        ("min_pressure_m = { all = 20, A = 40 }", 0),
        ("max_static_pressure_m = { all = 35, A = 45 }", 1),
        ("max_static_pressure_m = { all = 45, B = 25 }", 0),
        ("max_velocity_m_s = { all = 0.55, RA = 0.6 }", 1),
        ("max_velocity_m_s = { all = 0.6, old = 0.5 }", 0),
        ('max_velocity_m_s = 0.55\nexempt_links = ["RA"]', 1),
    ],
)
def test_limits_by_id(headroom, keys, complies):
    assert run_study(headroom, "[compliance]\n" + keys)["p_compliant"] == complies


@pytest.mark.parametrize("table", ["{ all = 2, B = 1 }", "{ B = 1, all = 2 }"])
def test_all_gives_the_rest_wherever_it_stands(headroom, table):
    found = run_study(headroom, f"demand.node_factor = {table}")
    assert found["min_pressure_m"] == pytest.approx(pressure_at_b(12, 4), abs=2e-3)


@pytest.mark.parametrize(("fill", "complies"), [("0.49", 1), ("0.51", 0), ("{ T = 0.51 }", 0)])
def test_a_tank_must_keep_its_fill(headroom, fill, complies):
    # 10 L/s for 4 h take 144 m³, which is 1 m of a tank of 144 m².
    model = LINE.replace("[RESERVOIRS]\nR 50", "[TANKS]\nT 47 3 0 4 13.5406 0").replace(
        "RA R", "RA T"
    )
    text = (
        f'hydraulics = {{ mode = "extended", duration_h = 4 }}\ncompliance.min_tank_fill = {fill}'
    )
    found = run_study(headroom, text, model=model)
    assert (found["p_compliant"], found["p_any_fail_tank_level"]) == (complies, 1 - complies)


def test_each_node_has_its_first_failing_year(headroom):
    text = "study.years = [2020, 2030, 2040]\npopulation.growth_per_year = 0.05\n"
    assert 40 - loss(10 * 1.05**10, 1000, 150) > 30 > 40 - loss(10 * 1.05**20, 1000, 150)
    run_study(headroom, text + B_FAILS)
    nodes = {row["node_id"]: row for row in headroom.json("summary", "out.h5", "--nodes")}
    assert [nodes[name]["first_failing_year"] for name in "ABR"] == [2040, 2020, None]
    assert nodes["R"]["p_fail_min_pressure"] is None  # it is not checked
    sentence = "1 place fails in 2020 (B), and 1 more will by 2040 (A)"
    assert sentence in words_of(headroom("summary", "out.h5"))


def test_designs_that_all_fail_are_ranked_by_what_they_serve(headroom):
    designs = "".join(
        f'[[design]]\nname = "{name}"\nnetwork = "m.inp"\ndiameters_mm.RA = {bore}\n'
        for name, bore in [("none", 90), ("most", 150)]
    )
    records = headroom.json("run", write_study(headroom, designs + B_FAILS), "--samples", 4)
    assert [(it["p_compliant"], it["rank"]) for it in records] == [(0, 2), (0, 1)]


# Forty branches, of which the ten long ones fail when the fire is there.
STAR = "[RESERVOIRS]\nR 40\n[OPTIONS]\nUnits LPS\n" + "".join(
    f"[JUNCTIONS]\nJ{i} 0 1\n[PIPES]\nP{i} R J{i} {2000 if i < 10 else 500} 100 120\n"
    for i in range(40)
)


def test_one_sample_of_twenty_is_of_each_samples_least_pressure(headroom):
    text = "fire = [{ flow_l_s = 10 }]\ncompliance.min_pressure_m = 14"
    found = run_study(headroom, text, model=STAR, samples=2000)
    (record,) = headroom.json("summary", "out.h5")
    burning = 40 - loss(11, 2000, 100)
    assert record["min_pressure_p05_m"] == pytest.approx(burning, abs=0.5)
    assert record["lowest_pressure_p05_m"] > 30  # any one node burns in only 1 sample of 40
    assert f"{record['min_pressure_p05_m']:.1f} m" in headroom("summary", "out.h5").stdout

    places = found["fire_0_node"][0].astype(int)
    assert np.array_equal(found["compliant"][0] == 0, places < 10)
    assert list(found["p_noncompliant_at_fire_0"][0, :40]) == [1] * 10 + [0] * 30
    assert np.array_equal(found["samples_at_fire_0"][0, :40], np.bincount(places))
    assert within_sampling_error(found["p_noncompliant_with_fire_0"], 0.25, 2000)


def test_one_sample_of_twenty_on_ky4(headroom, shared):
    text = "fire = [{ flow_l_s = 63 }]\ncompliance.min_pressure_m = 14"
    model = (shared / "networks/wntr-ky4.inp").read_bytes()
    least = run_study(headroom, text, model=model, samples=640)["min_pressure_m"][0]
    (record,) = headroom.json("summary", "out.h5")
    assert np.mean(least < record["min_pressure_p05_m"]) == pytest.approx(0.05, abs=0.01)


def test_too_many_unsolved_samples_leave_the_verdict_unknown(headroom):
    text = 'demand.factor = { dist = "choice", values = [1, 2], weights = [2, 1] }\n'
    text += 'roughness.bore_factor = { dist = "choice", values = [1, 1e-200], weights = [9, 1] }\n'
    text += 'hydraulics.headloss = "colebrook"\ncompliance.min_pressure_m = 20'
    assert pressure_at_b() > 20 > pressure_at_b(12, 8)
    found = run_study(headroom, text, model=LOOP, samples=200)
    usual, solved = found["inputs/demand.factor"] == 1, found["inputs/roughness.bore_factor"] == 1
    low, high = np.mean(usual & solved), np.mean(usual | ~solved)
    words = words_of(headroom("summary", "out.h5"))
    assert 'The verdict on design "d" is unknown' in words
    assert f"{low:.1%} if none of those does, and {high:.1%} if all do" in words
    (record,) = headroom.json("summary", "out.h5")
    assert record["verdict_unknown"] is True
    assert (record["p_compliant"], record["p_compliant_at_most"]) == pytest.approx((low, high))
    assert record["p_compliant_high"] > high


@pytest.mark.parametrize(("designs", "rest"), [(11, []), (12, ["1 more"])])
def test_a_summary_counts_the_warnings_that_it_leaves_out(headroom, designs, rest):
    """One warning is about the law, and each design has its own about its pattern."""
    text = "population.people = 900\ndemand.per_capita_l_day = 100\nroughness.factor = 2\n"
    text += "hydraulics = { mode = 'extended', headloss = 'fair-whipple-hsiao' }\n"
    for i in range(designs):
        headroom.write(f"m{i}.inp", f"{LINE}[PATTERNS]\n1 {1.1 + i / 10}\n")
        text += f"[[design]]\nname = 'd{i}'\nnetwork = 'm{i}.inp'\n"
    run_study(headroom, text)
    warnings = headroom("summary", "out.h5").stderr
    assert warnings.count("warning: design") == 12
    assert re.findall(r"(\d+ more) warnings? (?:is|are) not shown", warnings) == rest


def test_a_building_is_not_ranked_against_town_mains(headroom, root):
    headroom.write("b.toml", (root / "studies/five-storey-building/building.toml").read_bytes())
    headroom.write("prices.csv", "diameter_mm,cost_per_m\n100,20\n150,40\n")
    text = """
    design = [{ name = "town", network = "m.inp" }, { name = "block", building = "b.toml" }]
    compliance.min_pressure_m = 0.1
    sizing = { catalog = "prices.csv", currency = "EUR" }
    """
    headroom.write("m.inp", LINE)
    headroom.write("s.toml", text)
    town, block = headroom.json("run", "s.toml", "--samples", 4)
    assert (town["rank"], town["non_dominated"], town["currency"]) == (1, True, "EUR")
    assert (block["rank"], block["currency"] != "EUR") == (1, True)
    done = headroom("summary", "s.h5", "--require", 0)
    assert "ranked apart" in done.stdout
    assert "cheapest" not in done.stderr


def test_resume_keeps_the_stored_requirement(headroom):
    run = ("run", write_study(headroom, B_FAILS), "-o", "out.h5")
    headroom(*run, "--samples", 16, "--require", 0.5, status=3)
    headroom(*run, "--samples", 16, "--resume", status=3)
    headroom(*run, "--samples", 32, "--resume", status=3)
    headroom(*run, "--samples", 48, "--resume", status=3)
    headroom(*run, "--samples", 64, "--resume", "--require", 0)
    assert read_datasets(headroom.folder / "out.h5")["compliant"].size == 64


def test_check_gives_the_base_year_the_demands_and_each_tables_range(headroom):
    headroom.write("use.csv", "use\n100\n120\n170\n")
    headroom.write("pipes.csv", "pipe,installed\nRA,1950\nAB,1990\n")
    text = """
    study.years = [2020, 2030]
    population = { people = 8640, growth_per_year = 0.1 }
    demand.per_capita_l_day = 100
    demand.factor = { dist = "empirical", file = "use.csv", column = "use" }
    roughness = [{ table = "pipes.csv", growth_mm_per_year = 0.01 }]
    """
    study = write_study(headroom, text)
    words = words_of(headroom("check", study))
    assert "The base year is 2020" in words
    assert "pipes.csv: 2 rows; installed has 2 values, mean 1970, from 1950 to 1990" in words
    assert "3 values" in words and "mean 130" in words and "from 100 to 170" in words
    words = words_of(headroom("check", study, "--set", "demand.factor=1"))
    assert f"10.00 L/s in 2020, {10 * 1.1**10:.2f} L/s in 2030" in words


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            'hydraulics.mode = "extended"\npopulation.people = 99\ndemand.per_capita_l_day = 200',
            "patterns average 1.50 and not 1",
        ),
        (
            'hydraulics.headloss = "blasius"\nroughness = [{ growth_mm_per_year = 0.1 }]',
            "ignores the roughness and ageing",
        ),
    ],
)
def test_what_would_be_ignored_is_warned_of(headroom, command, text, warning):
    study = write_study(headroom, text, LINE + "[PATTERNS]\n1 1 2\n")
    assert warning in headroom(command, study, "--samples", 4).stderr


@pytest.mark.parametrize(
    ("model", "rule", "pressure_m"),
    [
        ("one-main", 'table = "pipes.csv"', 24.6),
        ("one-main", 'preset = "polyethylene"', 50 - 7.55),
        ("two-mains", 'pipes = ["PAR"], installed = 2040', 9.5),
    ],
)
def test_what_is_said_of_pipes_is_heeded(headroom, root, model, rule, pressure_m):
    headroom.write("pipes.csv", "pipe,material,YEAR_LAID\nMAIN,cast-iron,1930\n")
    text = f"study.years = [2026]\nroughness = [{{ {rule} }}]"
    model = (root / f"tests/fixtures/models/{model}.inp").read_text()
    found = run_study(headroom, text, model=model, samples=400)
    assert np.median(found["min_pressure_m"]) == pytest.approx(pressure_m, abs=0.3)
