"""Sizing by table and by the two-stage methods, and what `size` refuses."""

import pytest
from epanet_reference import solve_with_epanet
from sizing_cases import (
    PORTO_PIPES,
    PRICES,
    model_text,
    porto,
    random_network,
    write_problem,
    write_two_loop,
)
from small_studies import loss

METHODS = ["search", "table", "pimentel-gomes", "pnl2000"]
BRAZIL = ("--set", "sizing.catalog=pvc-brazil")
ONE_PIPE = model_text([("A", 0, 10)], [("R", 30)], [("P", "R", "A", 1000, 100, 120)])


def test_the_design_of_araujo_and_bezerra_is_settled_under_their_table(headroom):
    study = write_problem(headroom, porto(), "min_pressure_m = 10")
    found = headroom.json("size", study, "--method", "table", *BRAZIL)
    assert found["diameters_mm"] == {name: bore for name, (_, bore) in PORTO_PIPES.items()}
    assert (found["cost"], found["feasible"]) == (None, True)


def test_each_settled_size_is_the_tables_for_its_flow(headroom):
    porto_table = {54.6: 1.34, 68.2: 1.95, 77.2: 3.14, 100: 5.89, 156.4: 14.67, 204.2: 28.27}
    study = write_problem(headroom, porto(), more='table = "porto"')
    found = headroom.json("size", study, "--method", "table", "-o", "sized.inp", *BRAZIL)
    flows = solve_with_epanet(headroom.folder / "sized.inp")["flow_l_s"][0]
    expected = [min(bore for bore, most in porto_table.items() if abs(q) <= most) for q in flows]
    assert list(found["diameters_mm"].values()) == expected
    assert "settled in round" in found["notes"][0]


def test_a_cycle_of_sizes_is_detected(headroom):
    # The smaller main loses enough to open a spill, whose flow calls for the larger one.
    pipes = [("main", "R", "A", 1000, 150, 120), ("spill", "A", "S", 10, 300, 120, 0, "Closed")]
    model = model_text([("A", 0, 10)], [("R", 30), ("S", 20)], pipes)
    model += "[CONTROLS]\nLINK spill OPEN IF NODE A BELOW 28\n"
    headroom.write("table.csv", "nominal_mm,max_flow_l_s\n150,12\n200,90\n")
    more = 'pipes = "main"\ntable = "table.csv"'
    study = write_problem(headroom, model, "min_pressure_m = 10", {150: 1, 200: 2}, more)
    found = headroom.json("size", study, "--method", "table")
    assert "cycle of 2" in found["notes"][0]
    assert found["diameters_mm"] == {"main": 200}


def test_a_tables_sizes_are_written_even_where_they_miss_a_limit(headroom):
    study = write_problem(headroom, ONE_PIPE, "min_pressure_m = 28")
    done = headroom("size", study, "--method", "table", "-o", "sized.inp")
    assert 'these sizes miss a limit: pressure below 28 m at node "A"' in done.stderr
    assert "does not comply" in " ".join(done.stdout.split())
    assert (headroom.folder / "sized.inp").exists()


def test_pimentel_gomes_meets_the_limit_exactly_and_then_rounds(headroom):
    study = write_problem(headroom, ONE_PIPE, "min_pressure_m = 27.5")
    (pipe,) = headroom.json("size", study, "--method", "pimentel-gomes")["pipes"]
    assert loss(10, 1000, pipe["continuous_diameter_mm"]) == pytest.approx(2.5, abs=0.005)
    assert pipe["diameter_mm"] == 200  # 150 mm is nearer, but fails


def test_pnl2000_splits_a_pipe_as_the_closed_form_does(headroom):
    found = headroom.json("size", write_problem(headroom, ONE_PIPE), "--method", "pnl2000")
    small_m = (10 - loss(10, 1000, 150)) / (loss(10, 1, 100) - loss(10, 1, 150))
    assert [part["diameter_mm"] for part in found["pipes"]] == [150, 100]
    assert found["pipes"][1]["length_m"] == pytest.approx(small_m, abs=0.5)
    assert found["cost"] == pytest.approx(16 * small_m + 31 * (1000 - small_m), abs=8)


@pytest.mark.parametrize(
    ("prices", "cost_per_m", "bore"),
    [
        ("cost_per_m = 400", 400, 100),
        (
            "energy_per_kwh = 0.05\nefficiency = 0.7\ninterest_per_year = 0.1\nlife_years = 15",
            9.81 * 0.010 / 0.7 * 8760 * 0.05 * (1 - 1.1**-15) / 0.1,
            100,
        ),
        ("cost_per_m = 2000", 2000, None),
    ],
)
def test_pnl2000_raises_the_source_only_where_that_pays(headroom, prices, cost_per_m, bore):
    # A metre of head saves 790 between 150 and 100 mm, and 90 between 100 and 75 mm.
    more = f"[sizing.source_head]\nmax_lift_m = 40\n{prices}"
    study = write_problem(headroom, ONE_PIPE, more=more)
    found = headroom.json("size", study, "--method", "pnl2000", "-o", "sized.inp")
    lift_m = loss(10, 1000, bore) - 10 if bore else 0
    assert found["source_lift_m"] == pytest.approx(lift_m, abs=0.01)
    if bore:
        assert found["cost"] == pytest.approx(1000 * PRICES[bore] + cost_per_m * lift_m, abs=5)
    sized = solve_with_epanet(headroom.folder / "sized.inp")
    assert 20 <= sized["pressure_m"][0][0] < 20.02


def test_split_pipes_beat_the_best_whole_ones_on_the_two_loop_network(headroom):
    found = headroom.json("size", write_two_loop(headroom), "--method", "pnl2000")
    assert found["feasible"] and 400_000 < found["cost"] < 419_000


@pytest.mark.parametrize("method", ["pimentel-gomes", "pnl2000"])
@pytest.mark.parametrize("seed", range(6))
def test_epanet_confirms_the_two_stage_designs(headroom, method, seed):
    model = random_network(seed, junctions=8, extra_pipes=seed % 4, reservoirs=1 + seed % 2)
    study = write_problem(headroom, model, "min_pressure_m = 22\nmax_velocity_m_s = 1.5")
    found = headroom.json("size", study, "--method", method, "-o", "sized.inp")
    sized = solve_with_epanet(headroom.folder / "sized.inp")
    assert 22 <= min(sized["pressure_m"][0][:8]) == pytest.approx(found["min_pressure_m"], abs=2e-3)
    assert max(sized["velocity_m_s"][0]) <= 1.5
    assert found["cost"] == pytest.approx(
        sum(PRICES[part["diameter_mm"]] * part["length_m"] for part in found["pipes"])
    )


@pytest.mark.parametrize("method", ["pimentel-gomes", "pnl2000"])
def test_heeds_the_error_codes_of_nlopt(headroom, method):
    shim = headroom.binary.parent / "tests/shims/libfailing_nlopt.so"
    assert shim.exists()
    command = ("size", write_problem(headroom, ONE_PIPE), "--method", method)
    failure, invalid_arguments, out_of_memory = (
        {"LD_PRELOAD": str(shim), "NLOPT_RESULT": code} for code in ("-1", "-2", "-3")
    )
    found = headroom.json(*command, env=failure)
    assert found["feasible"] and "NLopt failed" in " ".join(found["notes"])
    assert "NLopt refused" in headroom(*command, env=invalid_arguments, status=1).stderr
    assert "out of memory" in headroom(*command, env=out_of_memory, status=1).stderr


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("limit", "failure"),
    [
        ("min_pressure_m = 29.9", 'pressure below 29.9 m at node "A"'),
        ("max_static_pressure_m = 25", 'above 25 m at node "A"'),
        ("max_velocity_m_s = 0.1", 'above 0.1 m/s in pipe "P" (0.32 m/s)'),
    ],
)
def test_says_which_limit_fails_where_no_design_can_comply(headroom, method, limit, failure):
    study = write_problem(headroom, ONE_PIPE, limit)
    done = headroom(
        "size", study, "--method", method, "-o", "out.inp", "--format", "json", status=1
    )
    assert failure in done.stderr
    assert '"feasible": false' in done.stdout
    assert not (headroom.folder / "out.inp").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--reliability", "95"), "above 0 and below 1"),
        (("--reliability", "0.9999"), "needs --samples 100000"),
        (("--reliability", "0.9", "--method", "table"), "does not apply to --method table"),
        (("--method", "genetic"), "one of search, table"),
        (("--time-limit", "0"), "--time-limit must be above 0"),
        (("--design", "e"), 'no design "e"'),
        (("-o", "m.inp", "--force"), "m.inp"),
        (("-o", "taken.inp"), "--force"),
        (BRAZIL, "needs prices, and the catalogue has none"),
        (("--set", "sizing.catalog=pvc"), "pvc-barauna-2018"),
        (("--set", "sizing.pipes=Q"), '"Q"'),
        (("--set", "sizing.pipe=P"), '"pipes"'),
        (("--set", "sizing.source_head.max_lift_m=5"), "needs a price"),
    ],
)
def test_refuses_bad_input_and_loses_nothing(headroom, flags, cause):
    study = write_problem(headroom, ONE_PIPE)
    headroom.write("taken.inp", "mine")
    assert cause in headroom.error("size", study, *flags)
    assert (headroom.folder / "m.inp").read_text() == ONE_PIPE
    assert (headroom.folder / "taken.inp").read_text() == "mine"
