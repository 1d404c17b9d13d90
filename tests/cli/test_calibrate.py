"""What `calibrate` says and writes, above all when the model or the readings are wrong."""

import csv
import json

import numpy as np
import pytest
from calibration_cases import (
    DEMAND,
    LINE,
    ROUGHNESS,
    by_input,
    calibrate,
    measurements,
    on_the_line,
    readings_in,
    wide,
)
from headroom_analysis.cli import main
from small_studies import loss, write_study

HOURS = np.arange(48)
QUICK = ["--samples", 256]
INFLOW = measurements("flow", "inflow.csv", "sd_l_s = 0.2")


def log_the_line(headroom, change=lambda pressure_m: pressure_m, shift_h=0, meter=1):
    """C is 96 and demand is 1.1 times the model's."""
    noise = np.random.default_rng(1).normal(0, 0.1, (3, HOURS.size))
    at_a, at_b, inflow = on_the_line(HOURS + shift_h, 96, 1.1) + noise
    headroom.write("loggers.csv", wide(HOURS, A=change(at_a), B=change(at_b)))
    headroom.write("inflow.csv", wide(HOURS, RA=meter * inflow))
    return at_a, at_b


def test_scores_and_what_was_learned(headroom):
    measured = np.array(log_the_line(headroom))
    study = "[study]\nyears = [2025, 2045]\n[calibration]\nuntil_h = 23\n" + ROUGHNESS
    study += 'growth_mm_per_year = { dist = "uniform", min = 0, max = 0.1 }\n'
    answer = json.loads(calibrate(headroom, study + DEMAND + measurements() + INFLOW).stdout)
    inputs = by_input(answer)
    assert answer["model_fits"] and answer["converged"] and answer["suspects"] == []
    for name, truth in (("roughness.0.factor", 0.8), ("demand.factor", 1.1)):
        assert inputs[name]["informed"] and inputs[name]["sd"] < 0.02
        assert inputs[name]["mean"] == pytest.approx(truth, abs=3 * inputs[name]["sd"])
    rate = inputs["roughness.0.growth_mm_per_year"]
    assert not rate["informed"] and rate["sd"] == pytest.approx(0.1 / 12**0.5, rel=1e-3)

    misses = measured - on_the_line(HOURS, 120 * 0.85)[:2]
    for part, own in (("fit", misses[:, :24]), ("held_out", misses[:, 24:])):
        assert answer[part]["count"] == 3 * 24
        assert answer[part]["rmse_before_m"] == pytest.approx(np.sqrt(np.mean(own**2)), rel=2e-3)
        assert answer[part]["rmse_after_m"] == pytest.approx(0.1, rel=0.3)
    at_b = next(site for site in answer["sites"] if site["site"] == "B")
    assert at_b["rmse_before_m"] == pytest.approx(np.sqrt(np.mean(misses[1, :24] ** 2)), rel=2e-3)

    assert headroom.json("summary", "fit.h5") == answer
    table = csv.DictReader(headroom("summary", "fit.h5", "--format", "csv").stdout.splitlines())
    assert {row["input"]: float(row["mean"]) for row in table} == {
        name: record["mean"] for name, record in inputs.items()
    }
    text = " ".join(headroom("summary", "fit.h5").stdout.split())
    assert "say little or nothing of roughness.0.growth_mm_per_year" in text
    in_us_units = headroom("summary", "fit.h5", "--units", "us").stdout
    assert "before (psi)" in in_us_units and f"{at_b['rmse_before_m'] / 0.70307:.2f}" in in_us_units


@pytest.mark.parametrize(("off_m", "warns"), [(0, False), (3, True)])
def test_a_fit_that_errs_far_more_on_the_held_out_readings_warns(headroom, off_m, warns):
    at_a, at_b = log_the_line(headroom)
    headroom.write("loggers.csv", wide(HOURS, A=at_a, B=at_b + off_m * (HOURS > 35)))
    study = "[calibration]\nuntil_h = 23\n" + ROUGHNESS + measurements()
    done = calibrate(headroom, study, *QUICK)
    found = json.loads(done.stdout)
    assert found["model_fits"] and found["held_out"]["share_in_band"] > 0.5
    assert ("does not foresee the held-out readings" in done.stderr) == warns
    assert main([str(headroom.folder / "fit.h5")]) == 0
    page = (headroom.folder / "fit.html").read_text(encoding="utf-8")
    assert ("does not foresee the held-out readings" in page) == warns


def test_held_out_readings_do_not_touch_the_fit(headroom):
    study = '[calibration]\nuntil_h = 23\nhold_out = ["A"]\n' + ROUGHNESS + measurements()
    at_a, at_b = log_the_line(headroom)
    first = json.loads(calibrate(headroom, study, *QUICK).stdout)
    headroom.write("loggers.csv", wide(HOURS, A=at_a + 3, B=at_b + 3 * (HOURS > 23)))
    done = calibrate(headroom, study, *QUICK)
    second = json.loads(done.stdout)
    assert second["inputs"] == first["inputs"] and second["fit"] == first["fit"]
    assert second["held_out"]["count"] == 48 + 24
    assert second["held_out"]["rmse_after_m"] == pytest.approx(3, abs=0.1)
    assert "does not foresee the held-out readings" in done.stderr


@pytest.mark.parametrize(
    ("mistake", "hint"),
    [
        ({"change": lambda pressure_m: pressure_m / 0.70307}, "look as if they are in psi"),
        ({"shift_h": 3}, "their clock is 3 h behind the model's"),
        ({"meter": -1}, 'say reversed = ["RA"]'),
    ],
)
def test_mistakes_in_the_files_are_guessed(headroom, mistake, hint):
    log_the_line(headroom, **mistake)
    done = calibrate(headroom, ROUGHNESS + DEMAND + measurements() + INFLOW, *QUICK)
    assert not json.loads(done.stdout)["model_fits"]
    assert hint in done.stderr


def test_check_reads_the_logger_files(headroom):
    headroom.write("loggers.csv", "time,A (bar),B (bar)\n1,4,3\n30,3.5,2\n")
    study = write_study(
        headroom, ROUGHNESS + measurements() + "[calibration]\nuntil_h = 24\n", LINE
    )
    found = [row["text"] for row in headroom.json("check", study) if row["topic"] == "Measurements"]
    assert len(found) == 1 and found[0].startswith("4 readings of pressure at ")
    assert found[0].endswith("from 1:00 to 30:00: between 20.39 and 40.79 m. Held out: 2.")
    headroom.write("loggers.csv", "time,C\n1,4\n")
    assert "loggers.csv:1" in headroom.error("check", study)


def test_a_reversed_meter(headroom):
    log_the_line(headroom, meter=-1)
    answer = json.loads(calibrate(headroom, DEMAND + INFLOW + 'reversed = ["RA"]\n', *QUICK).stdout)
    assert answer["inputs"][0]["mean"] == pytest.approx(1.1, abs=0.02)


TANK = "[JUNCTIONS]\nJ 0 10\n[TANKS]\nT 30 4 0 6 20 0\n[PIPES]\nP T J 100 200 120\n"
TANK += "[TIMES]\nDuration 12:00\n[OPTIONS]\nUnits LPS\n"


def test_a_tanks_level_gives_the_demand(headroom):
    hours = np.arange(0, 12, 0.25)
    fall_m = 12 * 3.6 * hours / (np.pi * 100)
    study = DEMAND + measurements("level", keys="sd_m = 0.02")
    headroom.write("loggers.csv", wide(hours, T=4 - fall_m))
    (demand,) = json.loads(calibrate(headroom, study, model=TANK).stdout)["inputs"]
    assert demand["mean"] == pytest.approx(1.2, abs=0.005)

    headroom.write("loggers.csv", wide(hours, T=3 - fall_m))
    assert (
        'tank "T" starts at 3.00 m, but at 4.00 m' in calibrate(headroom, study, model=TANK).stderr
    )


def ladder(shut=None, sunk=None):
    """Two mains of six nodes each, with rungs between them."""
    nodes = [f"{side}{i}" for i in range(6) for side in "NS"]
    pipes = [("R", "N0"), *((f"N{i}", f"S{i}") for i in range(6))]
    pipes += [(f"{side}{i}", f"{side}{i + 1}") for i in range(5) for side in "NS"]
    lines = ["[JUNCTIONS]", *(f"{node} {-2 if node == sunk else 0} 3" for node in nodes)]
    lines += ["[RESERVOIRS]", "R 60", "[PIPES]"]
    lines += [f"{a}-{b} {a} {b} 300 {250 if a == 'R' else 150} 110" for a, b in pipes]
    lines += ["[STATUS]", f"{shut} Closed"] if shut else []
    return "\n".join([*lines, "[OPTIONS]", "Units LPS", ""])


def fit_the_ladder(headroom, logged, **fault):
    truth = pytest.importorskip("calibration_twins").Epanet(
        headroom.write("truth.inp", ladder(**fault)), headroom.folder
    )
    pressures = dict(zip(truth.nodes, truth.solve()[1].T, strict=True))
    truth.close()
    headroom.write("loggers.csv", wide([0], **{node: pressures[node] for node in logged}))
    study = ROUGHNESS + DEMAND + measurements(keys="sd_m = 0.05")
    return calibrate(headroom, study, *QUICK, "--model", "fitted.inp", model=ladder())


EVERYWHERE = [f"{side}{i}" for i in range(6) for side in "NS"]


def test_a_hidden_shut_valve_is_a_wrong_model(headroom):
    assert json.loads(fit_the_ladder(headroom, EVERYWHERE).stdout)["model_fits"]
    done = fit_the_ladder(headroom, EVERYWHERE, shut="N1-N2")
    answer = json.loads(done.stdout)
    assert not answer["model_fits"] and "does not explain the readings" in done.stderr
    assert (answer["suspects"][0]["kind"], answer["suspects"][0]["id"]) == ("shut_valve", "N1-N2")
    assert "No setting explains the readings" in (headroom.folder / "fitted.inp").read_text()
    used = headroom("run", "s.toml", "--calibrated", "fit.h5", "--samples", 16)
    assert "the model is wrong somewhere" in used.stderr


def test_a_wrong_elevation_is_named_and_does_not_bend_the_rest(headroom):
    answer = json.loads(fit_the_ladder(headroom, EVERYWHERE, sunk="S3").stdout)
    suspect = answer["suspects"][0]
    assert (suspect["kind"], suspect["id"]) == ("elevation", "S3")
    assert suspect["offset_m"] == pytest.approx(2, abs=0.1)
    assert [site["site"] for site in answer["sites"] if not site["fits"]] == ["S3"]
    assert max(site["rmse_after_m"] for site in answer["sites"] if site["fits"]) < 0.1


def test_the_next_logger_goes_where_nothing_is_known(headroom):
    """Three like branches, of which two have a logger."""
    model = (
        "[JUNCTIONS]\nA 0 9\nB 0 9\nC 0 9\nD 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\nAD A D 10 100 120\n"
    )
    model += "".join(f"R{node} R {node} 900 125 120\n" for node in "ABC") + "[OPTIONS]\nUnits LPS\n"
    at_a, at_b = (50 - loss(flow_l_s, 900, 125, 100) for flow_l_s in (10, 9))
    headroom.write("loggers.csv", wide([0], A=[at_a], B=[at_b]))
    study = ROUGHNESS.replace(" }", ', per = "pipe" }') + measurements()
    answer = json.loads(calibrate(headroom, study, model=model).stdout)
    for kind in ("logger", "hydrant_test"):
        best = next(site for site in answer["next_sites"] if site["kind"] == kind)
        assert best["node"] == "C" and best["teaches"] > 0.9
    pipes = headroom.json("summary", "fit.h5", "--show", "elements")
    assert [pipe["element"] for pipe in pipes if pipe["informed"]] == ["RA", "RB"]


@pytest.mark.parametrize("hours", [HOURS, np.array([7])], ids=["extended", "snapshot"])
def test_epanet_gives_the_fits_pressures_from_the_fitted_model(headroom, hours):
    twins = pytest.importorskip("calibration_twins")
    model = LINE.replace("[PIPES]", "[PIPES]\n; surveyed in May\nRB R B 3000 50 120")
    model += "[CONTROLS]\nLINK RB CLOSED AT TIME 3\n"
    headroom.write("loggers.csv", wide(hours, B=on_the_line(hours, 96, 1.1)[1]))
    study = "[hydraulics]\nat = 7\n" + ROUGHNESS + DEMAND + measurements()
    calibrate(headroom, study, *QUICK, "--model", "fitted.inp", model=model)
    text = (headroom.folder / "fitted.inp").read_text()
    assert "; surveyed in May" in text and "LINK RB CLOSED AT TIME 3" in text

    fitted = twins.Epanet(headroom.folder / "fitted.inp", headroom.folder, 48)
    _, pressures, flows, _ = fitted.solve(["RB"])
    fitted.close()
    after = readings_in(headroom.folder / "fit.h5", "after")["B"]
    assert pressures[hours, 1] == pytest.approx(list(after.values()), abs=0.005)
    assert flows[0] > 0


def test_a_study_of_the_future_is_fitted_as_it_is_today(headroom):
    log_the_line(headroom)
    today = ROUGHNESS + DEMAND + measurements() + INFLOW
    future = """
        [study]
        years = [2035, 2045]
        base_year = 2025
        [hydraulics]
        at = "worst"
        [compliance]
        min_pressure_m = 10
        [population]
        growth_per_year = 0.02
        [[development]]
        nodes = ["B"]
        flow_l_s = 2
        year = 2032
        [[outage]]
        links = "AB"
        probability = 0.5
    """
    plain = json.loads(calibrate(headroom, today, *QUICK).stdout)
    works = '[[design.works]]\nyear = 2040\naction = "duplicate"\npipes = ["RA"]\n'
    works += "diameter_mm = 150\ncost = 1\n"
    headroom.write("f.toml", future + today + '[[design]]\nnetwork = "m.inp"\n' + works)
    found = by_input(headroom.json("calibrate", "f.toml", *QUICK))
    for name, record in by_input(plain).items():
        assert found[name]["mean"] == pytest.approx(record["mean"], abs=0.3 * record["sd"])


@pytest.mark.parametrize(
    ("study", "flags", "message"),
    [
        (ROUGHNESS, [], "no [[measurements]] and no [[hydrant_test]]"),
        (measurements(), [], "there is nothing to fit"),
        (ROUGHNESS + measurements(keys=""), [], "sd_m"),
        (ROUGHNESS + measurements("level"), [], '"A" is no tank'),
        (ROUGHNESS + measurements() + 'reversed = ["A"]\n', [], "only a flow takes this key"),
        (
            ROUGHNESS + measurements() + '[calibration]\nhold_out = ["A", "B"]\n',
            [],
            "no reading is left",
        ),
        (ROUGHNESS + measurements(), ["--model", "m.inp"], "m.inp"),
        (ROUGHNESS + measurements(), ["--model", "loggers.csv"], "loggers.csv"),
    ],
)
def test_refusals(headroom, study, flags, message):
    log_the_line(headroom)
    assert message in calibrate(headroom, study, *flags, status=2).stderr
    assert (headroom.folder / "m.inp").read_text() == LINE
    assert not (headroom.folder / "fit.h5").exists()


def test_a_pattern_that_is_off_by_thrice_the_stated_error_is_a_wrong_model(headroom):
    """All loggers err together, which widens the fit. That spread must not excuse the model."""
    demand = np.exp(0.12 * np.sin(HOURS * 0.9))
    at_a, at_b, _ = np.transpose(
        [on_the_line(hour, 96, own) for hour, own in zip(HOURS, demand, strict=True)]
    )
    headroom.write("loggers.csv", wide(HOURS, A=at_a, B=at_b))
    least_m = np.sqrt(np.mean((np.array([at_a, at_b]) - on_the_line(HOURS)[:2]) ** 2))
    for sd_m, fits in ((least_m, True), (least_m / 3, False)):
        study = ROUGHNESS + DEMAND + measurements(keys=f"sd_m = {sd_m}")
        answer = json.loads(calibrate(headroom, study, *QUICK).stdout)
        assert answer["model_fits"] == fits
        assert answer["fit"]["rmse_after_m"] < 1.05 * least_m
