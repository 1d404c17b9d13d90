"""Laws of ageing, tables of pipes and the presets, against closed forms and handbooks."""

import math

import h5py
import numpy as np
import pytest
import tomllib
from pytest import approx
from small_studies import loss, run_study, write_study

YEARS = "study.years = [2026, 2056]\ncompliance.min_pressure_m = 10\n"
RULE = YEARS + "[[roughness]]\n"


def main(bore_mm=200, flow_l_s=30, roughness=130, law="H-W"):
    pipe = f"[PIPES]\nMAIN R B 2000 {bore_mm} {roughness}\n"
    options = f"[OPTIONS]\nUnits LPS\nHeadloss {law}\n"
    return f"[JUNCTIONS]\nB 0 {flow_l_s}\n[RESERVOIRS]\nR 100\n{pipe}{options}"


def lost(headroom, text, year=2056, model=None):
    study = write_study(headroom, text, model or main())
    return 100 - headroom.json("solve", study, "--year", year)["head_m"][0][0]


def c_of(height_mm, bore_mm=200):
    return 18 - 37.2 * math.log10(height_mm / bore_mm)


def height_of(c, bore_mm=200):
    return bore_mm * 10 ** ((18 - c) / 37.2)


def colebrook_loss(height_mm, bore_mm, flow_l_s):
    bore = bore_mm / 1000
    speed = flow_l_s / 1000 / (math.pi / 4 * bore**2)
    inverse_root = 7
    for _ in range(30):
        viscous = 2.51 * inverse_root * 1.022e-6 / (speed * bore)
        inverse_root = -2 * math.log10(height_mm / bore_mm / 3.7 + viscous)
    return 2000 / bore * speed**2 / (2 * 9.81 * inverse_root**2)


@pytest.mark.parametrize(
    ("keys", "c"),
    [
        ("growth_mm_per_year = 0.3\ngrowth_exponent = 0.5", c_of(height_of(130) + 0.3 * 36**0.5)),
        ("roughness_by_age_mm = { 0 = 0.3, 30 = 2, 60 = 7 }", c_of(3)),
        ("c_by_age = { 0 = 130, 30 = 80, 40 = 70 }", 74),
        ("c_by_age = 'c.csv'\nfactor = 0.9", 0.9 * 94),
        ("start = 'model'\ngrowth_mm_per_year = 0.1", c_of(height_of(130) + 3)),
        ("start = 'model'\nroughness_by_age_mm = { 0 = 1, 60 = 7 }", c_of(height_of(130) + 3)),
        ("start = 'model'\npreset = 'cast-iron-unlined-moderate'", c_of(height_of(130) + 2.1)),
    ],
)
def test_laws_of_ageing_at_36_years(headroom, keys, c):
    headroom.write("c.csv", "Age,C\n0,130\n100,30\n")
    found = lost(headroom, f"{RULE}installed = 2020\n{keys}")
    assert found == approx(loss(30, 2000, 200, c), rel=3e-4)


def test_a_table_that_ends_too_soon_says_so(headroom):
    study = write_study(headroom, RULE + "c_by_age = { 0 = 130, 20 = 90 }", main())
    assert "ends at 20 years, but pipes reach 30" in headroom("check", study).stderr


@pytest.mark.parametrize("bore_mm", [50, 200, 800])
@pytest.mark.parametrize("height_mm", [0, 0.0015, 0.01, 0.06])
def test_smooth_pipe_loses_what_colebrook_says(headroom, bore_mm, height_mm):
    flow_l_s = math.pi / 4 * bore_mm**2 / 1000
    for law, roughness in ("H-W", 130), ("C-M", 0.011):
        model = main(bore_mm, flow_l_s, roughness, law)
        found = lost(headroom, f"{RULE}new_mm = {height_mm}", model=model)
        assert found == approx(colebrook_loss(height_mm, bore_mm, flow_l_s), rel=0.025)


def test_a_rougher_pipe_never_loses_less(headroom):
    text = RULE + "new_mm = { dist = 'loguniform', min = 1e-4, max = 5 }"
    for bore_mm in 50, 300, 1200:
        found = run_study(headroom, text, model=main(bore_mm, bore_mm**2 / 2000), samples=200)
        pressures = found["min_pressure_m"][0][np.argsort(found["inputs/roughness.0.new_mm"])]
        assert np.diff(pressures).max() < 1e-6


def test_the_middle_presets_bracket_the_handbooks_and_the_old_one_warns(headroom):
    def c_at_30_years(preset):
        found = lost(headroom, f"{RULE}preset = '{preset}'", model=main(300, 70))
        return 130 * (loss(70, 2000, 300, 130) / found) ** (1 / 1.852)

    attacks = ["slight", "moderate", "appreciable", "severe"]
    found = [c_at_30_years(f"cast-iron-unlined-{attack}") for attack in attacks]
    assert found[0] > found[1] > 82 and 75 > found[2] > found[3]
    assert "warning" not in headroom("check", "s.toml").stderr
    assert 130 < c_at_30_years("ductile-iron") < 140
    assert "field tests" in headroom("check", "s.toml", "--set=roughness.0.preset=cast-iron").stderr


def test_a_preset_that_overwrites_a_calibration_warns(headroom):
    def warnings(keys, roughness):
        study = write_study(headroom, f"{RULE}preset = 'pvc'\n{keys}", main(roughness=roughness))
        return headroom("check", study).stderr

    assert (
        "s.toml:3: warning: a preset overwrites the model's roughness of 1 pipe (C 87)"
        in warnings("", 87)
    )
    assert (
        warnings("start = 'new'", 87) == warnings("start = 'model'", 87) == warnings("", 140) == ""
    )


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("pipe,material,YEAR_LAID\nMAIN,CI,1930", ""),
        ("Link ID;Material;Ano\nMAIN;FoFo;12/05/1930", ""),
        ("id,mat,install_year\nMAIN,c.i.,1930.0", ""),
        ("pipe,material,INSTALLDATE\nMAIN,Cast iron,1930-05-12 00:00:00", ""),
        ("pipe,material,installed\nMAIN,CI,19300512", ""),
        ("pipe,material,installed\nMAIN,CI,9999", "installed = 1930"),
        ("pipe,material,installed\nMAIN,,1930", "preset = 'cast-iron'"),
        (
            "key,kind,when\nMAIN,X1,1930",
            "columns = { pipe = 'key', material = 'kind', installed = 'when' }\n"
            "materials.X1 = 'cast-iron'",
        ),
    ],
)
def test_a_register_is_read_as_people_write_it(headroom, table, keys):
    headroom.write("pipes.csv", table)
    expected = lost(headroom, RULE + "preset = 'cast-iron'\ninstalled = 1930")
    assert lost(headroom, f"{RULE}table = 'pipes.csv'\n{keys}") == expected


def test_what_a_register_lacks_is_counted(headroom):
    study = write_study(headroom, RULE + "table = 'pipes.csv'", main())
    headroom.write("pipes.csv", "pipe,material,year\nMAIN,PE,\nX,AC,9999\nY,DI,0\nZ,,1990\n")
    said = headroom("check", study).stderr
    assert "1 row has a blank year" in said
    assert "2 rows have a year such as 9999" in said
    assert "1 row has no material" in said
    assert (
        'pipes.csv:3: warning: the model lacks 3 of the table\'s 4 ids, which are left out: "X"'
        in said
    )

    headroom.write("pipes.csv", "pipe,material,built_in\nMAIN,PE,1930\n")
    assert "no column installed; it does not use built_in" in headroom("check", study).stderr


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("pipe,year\nMAIN,1930", "the table lacks 1 of the model's 2 pipes"),
        ("pipe,year\nMAIN,1930\nTWIN,2099", "carry no water in any: TWIN"),
        ("pipe,Year,Install Year\nMAIN,2024,1930", "Install Year is used, and Year is not"),
        ("ID,Asset ID,year\nMAIN,TWIN,1930", "ID is used, and Asset ID is not"),
    ],
)
def test_a_register_that_may_mislead_says_so(headroom, table, warning):
    headroom.write("pipes.csv", table)
    model = main() + "[PIPES]\nTWIN R B 2000 200 130\n"
    study = write_study(headroom, RULE + "table = 'pipes.csv'", model)
    assert warning in headroom("check", study).stderr


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("pipe,material\nP1,PE", "pipes.csv:2: no pipe has any of the table's ids"),
        ("pipe,year\nMAIN,5/12/87", "all four digits"),
        ("pipe,year\nMAIN,1930-1950", "must be a year"),
        ("pipe,year\nMAIN,31900", "count of days"),
        ("pipe,material\nMAIN,WOOD", 'say which preset the material "WOOD" takes'),
        ("pipe,kind\nMAIN,PE", "it does not use kind"),
    ],
)
def test_a_register_that_cannot_be_understood_is_refused(headroom, table, message):
    headroom.write("pipes.csv", table)
    study = write_study(headroom, RULE + "table = 'pipes.csv'", main())
    assert message in headroom.error("check", study)


@pytest.mark.parametrize("length_m", [1, 400, 1e6])
def test_the_scatter_of_a_long_main_follows_the_correlation_length(headroom, length_m):
    count, step_m = 20, 100
    model = "[RESERVOIRS]\nN0 100\n[OPTIONS]\nUnits LPS\n"
    for i in range(1, count + 1):
        model += f"[JUNCTIONS]\nN{i} 0 {30 * (i == count)}\n"
        model += f"[PIPES]\nP{i} N{i - 1} N{i} {step_m} 200 130\n"
    text = RULE + "factor = { dist = 'normal', mean = 1, sd = 0.01, min = 0.5, per = 'pipe', "
    text += f"correlation_length_m = {length_m} }}"
    found = run_study(headroom, text, model=model, samples=2000)["min_pressure_m"][0]
    apart_m = step_m * abs(np.subtract.outer(range(count), range(count)))
    each_m = 1.852 * 0.01 * loss(30, step_m, 200, 130)
    assert found.std() == approx(each_m * np.exp(-apart_m / length_m).sum() ** 0.5, rel=0.06)


@pytest.mark.parametrize(
    ("keys", "usual_m", "in_fire_m"),
    [
        ("standard = 'ten-states'", 35 * 0.70307, 20 * 0.70307),
        ("standard = 'dvgw-w400'\nstoreys = 3", 2.7 * 10.197, 1.5 * 10.197),
        ("standard = 'cpheeo'\nstoreys = 3", 17, None),
        ("standard = 'portugal-dr23-95'\nstoreys = 2", 140 / 9.807, None),
        ("standard = 'ofwat-dg2'\nmin_fire_pressure_m = 7", 15, 7),
        ("standard = 'south-africa'", 24, None),
    ],
)
def test_standards_give_their_limits(headroom, keys, usual_m, in_fire_m):
    run_study(headroom, f"[[fire]]\nflow_l_s = 1\n[compliance]\n{keys}", model=main())
    with h5py.File(headroom.folder / "out.h5") as file:
        limits = {name: item.attrs.get("limit") for name, item in file["designs/d"].items()}
    assert limits["p_any_fail_min_pressure"] == approx(usual_m, abs=0.01)
    assert limits.get("p_any_fail_fire_pressure") == approx(in_fire_m, abs=0.01)


def test_every_standard_says_how_sure_it_is(headroom, root):
    for path in (root / "configs/standards").glob("*.toml"):
        standard = tomllib.loads(path.read_text(encoding="utf-8"))
        assert standard["source"] and standard["evidence"], path
    study = write_study(headroom, "compliance = { standard = 'cpheeo', storeys = 2 }")
    assert "unconfirmed" in headroom("check", study).stdout


@pytest.mark.parametrize(("name", "bore_mm"), [("ductile-iron", 203.4), ("polyethylene", 220.4)])
def test_the_built_in_catalogues_can_be_priced_and_sized_from(headroom, root, name, bore_mm):
    lines = (root / f"configs/catalogs/{name}.csv").read_text().splitlines()
    header, *rows = (line for line in lines if not line.startswith("#"))
    priced = [f"{row},{price}" for price, row in enumerate(rows, 1)]
    headroom.write("mine.csv", "\n".join([f"{header},cost_per_m", *priced]))
    least_m = 100 - loss(30, 2000, 200, 130)
    text = f"sizing.catalog = 'mine.csv'\ncompliance.min_pressure_m = {least_m}"
    sized = headroom.json("size", write_study(headroom, text, main()))
    assert sized["pipes"][0]["diameter_mm"] == approx(bore_mm)


@pytest.mark.parametrize(
    ("name", "prices", "bore_mm", "cost"),
    [
        ("ductile-iron", "cost_per_m = { 100 = 1, 150 = 2, 250 = 3 }", 254.4, 6000),
        ("polyethylene", "cost_per_ft = { 110 = 0.3048, 250 = 0.6096 }", 220.4, 4000),
    ],
)
def test_a_study_can_price_a_built_in_catalogue(headroom, name, prices, bore_mm, cost):
    text = f"compliance.min_pressure_m = {100 - loss(30, 2000, 200, 130)}\n"
    text += f"plan.actions = ['replace']\nstudy.years = [2026]\nsizing.catalog = '{name}'\n"
    for command in ("size", "plan"):
        said = headroom.error(command, write_study(headroom, text, main(bore_mm=100)))
        assert "s.toml:4" in said and "cost_per_m = {" in said and ", 200, 2" in said
    study = write_study(headroom, f"{text}sizing.{prices}", main(bore_mm=100))
    (pipe,), (work,) = headroom.json("size", study)["pipes"], headroom.json("plan", study)["works"]
    for found in pipe, work:
        assert (found["diameter_mm"], found["cost"]) == (bore_mm, cost)


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        ("{ 6 = 40 }", "no such size; in millimetres, its sizes are 80, 100"),
        ("40", "must be a table by size"),
        ("{}", "must be a table by size"),
        ("{ 100 = -1 }", "sizing.cost_per_m.100"),
        ("{ 152.4 = 1 }", "goes in quotes"),
        ("{ 100 = 1, '100.0' = 2 }", "has a price already"),
    ],
)
def test_bad_prices_are_refused(headroom, prices, cause):
    text = f"sizing.catalog = 'ductile-iron'\nsizing.cost_per_m = {prices}"
    said = headroom.error("check", write_study(headroom, text, main()))
    assert "s.toml:2" in said and cause in said


def test_the_code_of_cast_iron_warns_until_the_study_says_what_it_means(headroom):
    headroom.write("pipes.csv", "pipe,material,year\nMAIN,FoFo,1930\n")

    def said(keys):
        study = write_study(headroom, f"{RULE}table = 'pipes.csv'\n{keys}", main())
        done = headroom("run", study, "--samples", 4, "-o", "out.h5", "--force")
        return done.stderr, headroom("summary", "out.h5").stderr

    at_once, later = said("")
    assert 'pipes.csv:2: warning: the material "FoFo" is taken as the preset cast-iron' in at_once
    assert 'materials = { "FoFo" = "PRESET" }' in at_once
    assert "cast-iron errs on the unsafe side" in later
    assert "unsafe" not in "".join(said("materials.FoFo = 'cast-iron-unlined-moderate'"))
