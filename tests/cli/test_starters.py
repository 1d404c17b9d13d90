"""init on models whose plain verdict would mislead, and the kind of run that they need."""

import json
import re
import shutil

import pytest
import tomllib
from scipy import optimize
from small_studies import LINE, loss, read_datasets, run_study, write_study

LEAST = "[compliance]\nmin_pressure_m = 10\n"


@pytest.fixture
def model(root):
    return lambda name: (root / f"tests/fixtures/models/{name}.inp").read_text()


def start(headroom, text, *flags):
    """Return what init says, and the study that it writes."""
    headroom.write("m.inp", text)
    said = headroom("init", "m.inp", "--force", *flags).stderr
    return said, tomllib.loads((headroom.folder / "m.toml").read_text())


def run_starter(headroom, *flags):
    return headroom.json("run", "m.toml", "--samples", 64, "--threads", 1, "--force", *flags)


def test_a_tank_that_drains_before_the_peak_fails_the_starter(headroom, model):
    said, study = start(headroom, model("tank-drains-before-peak"))
    assert study["hydraulics"]["mode"] == "extended"
    assert "exempt_nodes" not in study["compliance"]  # J2 has all the demand
    assert "J2: pressure -" in said
    assert "A tank runs dry today: T" in said
    for record in run_starter(headroom):
        assert record["mode"] == "extended"
        assert record["p_compliant"] < 0.05
        assert record["p_any_tank_empty"] > 0.95


def slow_drain(step, first_hour=1):
    """A tank of 157 m³ that gives 1 L/s, and so is dry late on the second day."""
    pattern = "".join(f"USE {factor}\n" for factor in [first_hour] + [1] * 71)
    return (
        "[OPTIONS]\nUNITS LPS\n[TANKS]\nT 30 2 0 3 10 0\n[JUNCTIONS]\nA 0 0\nB 0 1 USE\n"
        "[PIPES]\nP T A 500 50 120\nQ A B 500 50 120\n"
        f"[PATTERNS]\n{pattern}[TIMES]\nDURATION 48:00\nHYDRAULIC TIMESTEP {step}\n"
    )


@pytest.mark.parametrize(("step", "warm_up_h"), [("1:00", 0), ("0:00:02", 30)])
def test_a_snapshots_test_reaches_the_second_day(headroom, step, warm_up_h):
    settings = f"[hydraulics]\nwarm_up_h = {warm_up_h}\n{LEAST}"
    said = headroom("check", write_study(headroom, settings, slow_drain(step))).stderr
    assert "an extended run of them fails" in said


def test_a_snapshots_test_tells_of_no_pass_that_a_later_day_undoes(headroom):
    settings = f"[hydraulics]\nwarm_up_h = 2\n{LEAST}"
    said = headroom("check", write_study(headroom, settings, slow_drain("0:00:02", 3))).stderr
    assert "an extended run of them passes" not in said
    assert "a tank runs dry" in said


def test_a_snapshot_warns_when_the_day_would_change_its_verdict(headroom, model):
    study = write_study(headroom, LEAST, model("tank-drains-before-peak"))
    done = headroom("run", study, "--samples", 4, "-o", "out.h5")
    assert "snapshot" in done.stdout.splitlines()[0]
    for again in done, headroom("summary", "out.h5"), headroom("check", study):
        assert "snapshot passes at the central values, but an extended run" in again.stderr
        assert "a tank runs dry" in again.stderr
    (record,) = headroom.json("summary", "out.h5")
    assert (record["mode"], record["p_compliant"], record["p_any_tank_empty"]) == (
        "snapshot",
        1,
        None,
    )


def test_the_worst_instant_has_the_tank_as_the_day_left_it(headroom, model):
    text = '[hydraulics]\nat = "worst"\n' + LEAST
    found = run_study(headroom, text, model=model("tank-drains-before-peak"))
    # At the peak the tank is empty, and all 16 L/s come through the long main.
    expected = 35 - loss(16, 2000, 100) - loss(16, 100, 200)
    assert found["min_pressure_m"][0] == pytest.approx(expected, rel=1e-3)
    assert found["p_compliant"] == 0


def test_a_snapshot_obeys_timed_rules_as_it_does_controls(headroom, model):
    by_rule = model("pump-started-by-rule")
    controls = "[CONTROLS]\nLINK PU OPEN AT CLOCKTIME 6 AM\nLINK PU CLOSED AT CLOCKTIME 9 PM\n"
    by_controls = (
        by_rule[: by_rule.index("[RULES]")] + controls + by_rule[by_rule.index("[TIMES]") :]
    )

    def head_at_b(pumped_l_s):
        return 10 + 35 * (4 - (pumped_l_s / 30) ** 2) / 3 - loss(pumped_l_s, 200, 200)

    # At the peak B draws 18 L/s, and the rest goes to the tank, which stands at 39 m.
    pumped = optimize.brentq(lambda q: head_at_b(q) - loss(q - 18, 1500, 125) - 39, 18, 60)
    for text in by_rule, by_controls:
        found = run_study(headroom, LEAST, model=text)
        assert found["p_compliant"] == 1
        assert found["min_pressure_m"][0] == pytest.approx(head_at_b(pumped) - 20, abs=0.01)


def test_a_tank_that_runs_dry_is_named(headroom, model):
    text = '[hydraulics]\nmode = "extended"\n' + LEAST
    found = run_study(headroom, text, model=model("tank-runs-dry"))
    chances = dict(zip(found["node_id"], found["p_tank_empty"][0], strict=True))
    assert chances == {"A": 0, "B": 0, "R": 0, "T": 1}
    words = " ".join(headroom("summary", "out.h5").stdout.split())
    assert "extended run" in words
    assert "A tank runs dry in 100% of the samples: T (100%)" in words


@pytest.mark.parametrize(
    ("name", "key", "place", "why"),
    [
        ("no-demand", "exempt_nodes", "S", "suction side of pump U"),
        ("short-connector", "exempt_links", "CV1", "a connector or a fitting"),
    ],
)
def test_a_few_places_that_fail_today_are_exempted_visibly(headroom, model, name, key, place, why):
    said, study = start(headroom, model(name))
    assert study["compliance"][key] == [place]
    assert why in said
    assert why in (headroom.folder / "m.toml").read_text()
    assert run_starter(headroom)[0]["p_compliant"] == 1
    table = headroom("summary", "m.h5").stdout
    assert ("served" in table) == (name != "no-demand")
    assert f"{place} (100%)" in table.partition("Exempt places that fail")[2]


def test_many_fast_pipes_do_not_hide_the_pressures(headroom):
    said, study = start(headroom, LINE.replace("1000 150", "20 50").replace("500 100", "20 100"))
    assert "without letting it decide" in said
    assert study["compliance"]["advisory"] == ["max_velocity"]
    first = run_starter(headroom)[0]
    assert first["p_compliant"] > 0.5 < first["p_any_fail_max_velocity"]


def test_a_well_gets_no_spread_of_its_own(headroom):
    start(headroom, LINE.replace("B 20 4", "B 20 -4"))
    run_starter(headroom, "--set", "demand.factor=1")
    spreads = read_datasets(headroom.folder / "m.h5")["designs/as-built/velocity_sd_m_s"][0]
    assert spreads[0] > 0.01
    assert spreads[1] < 1e-6


def test_a_model_without_junctions_has_a_starter(headroom):
    start(headroom, "[RESERVOIRS]\nA 10\nB 11\n[PIPES]\nP A B 100 100 120\n[OPTIONS]\nUnits LPS\n")
    assert run_starter(headroom)[0]["p_compliant"] == 1


def test_the_warm_up_comes_from_report_start_and_is_not_judged(headroom):
    surge = (
        LINE.replace("B 20 4", "B 20 4 surge") + "[PATTERNS]\nsurge 9 1 1 1\n[TIMES]\nDuration 3\n"
    )
    surge = "[CONTROLS]\nLINK AB OPEN AT TIME 2\n" + surge
    assert "warm_up_h" not in start(headroom, surge)[1]["hydraulics"]
    assert run_starter(headroom)[0]["p_compliant"] == 0
    assert start(headroom, surge + "Report Start 1:00\n")[1]["hydraulics"]["warm_up_h"] == 1
    assert run_starter(headroom)[0]["p_compliant"] == 1


def test_the_starter_follows_the_models_units(headroom):
    in_feet = "[JUNCTIONS]\nA 0 50\n[RESERVOIRS]\nR 30\n[PIPES]\nP R A 1 12 120\n"
    said, study = start(headroom, in_feet)
    assert (study["study"]["units"], study["compliance"]["min_pressure_psi"]) == ("us", 20)
    psi = float(re.search(r"A: pressure (\S+) psi", said)[1])
    assert psi == pytest.approx(30 * 0.4335, abs=0.15)  # as rounded in metres, and then in psi
    assert run_starter(headroom)[0]["p_compliant"] == 0
    assert start(headroom, in_feet, "--units", "si")[1]["compliance"]["min_pressure_m"] == 10


@pytest.mark.parametrize("units", ["si", "us"])
def test_what_the_starter_and_the_help_suggest_works(headroom, units):
    start(headroom, LINE, "--units", units)
    headroom.write("pipes.csv", "pipe,material,installed\nRA,CI,1950\n")
    text = (headroom.folder / "m.toml").read_text()
    headroom.write("m.toml", re.sub(r"^# (?=\[\[|\w+ = )", "", text, flags=re.MULTILINE))
    records = run_starter(headroom, "--set", "demand.k1=1.3")
    assert {record["design"] for record in records} == {"as-built", "reinforced"}
    assert "p_any_fail_fire_pressure" in records[0]


def test_k1_scales_the_models_own_demands(headroom):
    run_study(headroom, "", "--set", "demand.k1=1.3")
    pressure = read_datasets(headroom.folder / "out.h5")["min_pressure_m"][0]
    assert pressure == pytest.approx(30 - loss(13, 1000, 150) - loss(5.2, 500, 100), abs=2e-3)


def test_c_towns_starter_has_something_to_say(headroom, shared):
    _, study = start(headroom, (shared / "networks/hub-ctown.inp").read_bytes())
    assert 0 < len(study["compliance"]["exempt_nodes"]) < 20
    flags = ("--set", "hydraulics.duration_h=24", "--set", "study.years=[2026]")
    assert run_starter(headroom, *flags)[0]["p_compliant"] > 0


def fed_by_a_low_tank(pattern, pipe="100 300"):
    """The tank starts at a tenth, and a well of 30 L/s fills it by 0.5 to 1.2 m an hour."""
    return (
        "[OPTIONS]\nUNITS LPS\n[TANKS]\nT 30 1 0 10 10 0\n[JUNCTIONS]\nW 0 -30\nB 0 10 USE\n"
        f"[PIPES]\nIN W T 10 300 120\nOUT T B {pipe} 120\n"
        f"[PATTERNS]\nUSE {pattern}\n[TIMES]\nDURATION 3:00\n"
    )


@pytest.mark.parametrize("command", [("capacity", "--central"), ("criticality", "--central")])
def test_a_worst_instant_at_which_little_is_drawn_warns(headroom, command):
    def said(pattern, *flags):
        text = f'[hydraulics]\nmode = "extended"\nduration_h = 3\n{LEAST}'
        study = write_study(headroom, text, fed_by_a_low_tank(pattern))
        return headroom(command[0], study, *command[1:], *flags).stderr

    assert "0:00, consumers draw only 25% of what they do at the peak, 2:00" in said("0.5 1 2 1")
    assert "warning" not in said("1.5 1 2 1")
    assert "warning" not in said("0.5 1 2 1", "--set", "hydraulics.at=peak")


def test_the_worst_instant_warns_of_a_velocity_that_it_cannot_see(headroom):
    # 20 L/s at 2:00 is 0.28 m/s, and the least pressure is at 0:00, with 0.21 m/s.
    def said(limit):
        text = f'[hydraulics]\nat = "worst"\n{LEAST}max_velocity_m_s = {limit}\n'
        text += 'exempt_links = ["IN"]'
        return headroom("check", write_study(headroom, text, fed_by_a_low_tank("1.5 1 2 1"))).stderr

    assert "an extended run of them fails (max_velocity)" in said(0.25)
    assert "warning" not in said(0.3)


@pytest.mark.parametrize(
    ("setting", "warns"),
    [
        ("compliance.min_tank_fill=0.15", True),
        ("compliance.min_tank_fill=0.1", False),
        ("hydraulics.warm_up_h=1", False),
        ("operation.tank_fill=0.5", False),
    ],
)
def test_a_tank_that_starts_under_its_reserve_is_named(headroom, setting, warns):
    text = f'[hydraulics]\nmode = "extended"\n{LEAST}min_tank_fill = 0.15'
    study = write_study(headroom, text, fed_by_a_low_tank("1"))
    done = headroom("run", study, "--samples", 4, "--set", setting, "--format", "json")
    assert ("before anything has happened: T." in done.stderr) == warns
    assert json.loads(done.stdout)[0]["p_compliant"] == (0 if warns else 1)


@pytest.mark.parametrize("command", ["replay", "sensitivity", "summary"])
def test_the_examples_of_the_help_work_on_a_starter(headroom, root, command):
    shutil.copy(root / "studies/pumped-town/town.inp", headroom.folder)
    headroom("init", "town.inp", "-o", "town.toml")
    study = headroom.folder / "town.toml"
    text = re.sub(r"(?m)^samples = .*", "samples = 32", study.read_text())
    study.write_text(re.sub(r"(?m)^years = .*", "years = [2026, 2046]", text))
    headroom("run", "town.toml", "-o", "town.h5")
    examples = headroom(command, "--help").stdout.split("Examples:")[1].strip().splitlines()
    assert len(examples) >= 2
    for example in examples:
        assert headroom(*example.split()[1:]).returncode == 0
