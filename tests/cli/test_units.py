"""Any key or column in another unit, and tables and messages in US units."""

import csv
import json
import re
import shutil

import numpy as np
import pytest
import tomllib
from pytest import approx
from small_studies import read_datasets, run_study, write_study

PSI_M, FOOT_M, GPM_L_S, GALLON_L = 0.70307, 0.3048, 0.0630901964, 3.785411784
STUDY = """
[[design]]
name = "d"
network = "m.inp"
diameters_{bore} = {{ RA = {a}, AB = {{ dist = "gamma", shape = 400, scale = {b} }} }}
[population]
people = 4000
[demand]
per_capita_{use} = {{ dist = "empirical", file = "use.csv", column = "use" }}
[operation]
source_head_offset_{head} = {{ dist = "normal", mean = 0, sd = {sd} }}
[[fire]]
flow_{flow} = {{ dist = "choice", values = [{small}, {large}], weights = [1, 3] }}
[[correlation]]
inputs = ["demand.per_capita_{use}", "operation.source_head_offset_{head}"]
coefficient = -0.5
[compliance]
min_pressure_{pressure} = {least}
max_velocity_{velocity} = {most}
"""


def test_a_study_in_us_units_is_the_same_study(headroom):
    us = {"bore": "in", "use": "gal_day", "head": "ft", "flow": "gpm", "pressure": "psi"}
    us |= {"velocity": "ft_s", "a": 8, "b": 0.015, "sd": 3, "small": 50, "large": 100}
    us |= {"least": 35, "most": 3}
    metric = {"bore": "mm", "use": "l_day", "head": "m", "flow": "l_s", "pressure": "m"}
    metric |= {"velocity": "m_s", "a": 8 * 25.4, "b": 0.015 * 25.4, "sd": 3 * FOOT_M}
    metric |= {"small": 50 * GPM_L_S, "large": 100 * GPM_L_S}
    metric |= {"least": 35 * PSI_M, "most": 3 * FOOT_M}
    found = []
    for values, litres in (us, 1), (metric, GALLON_L):
        headroom.write("use.csv", "use\n" + "".join(f"{n * litres}\n" for n in (40, 55, 71, 48)))
        found.append(run_study(headroom, STUDY.format(**values), "--force", samples=64))
    assert found[0].keys() == found[1].keys()
    for name in found[0]:
        if name.startswith(("inputs/", "min_pressure", "p_compliant", "node_min")):
            assert found[0][name] == approx(found[1][name], rel=1e-6, nan_ok=True), name


US_ENDINGS = [  # the first that a key has
    (r"(?<=pressure)_m$|(?<=anywhere)_m$", "_psi", PSI_M),
    (r"(?<!per)(?<!_m)_m$", "_ft", FOOT_M),
    (r"_mm(?=$|_per_year)", "_in", 25.4),
    (r"_l_s$", "_gpm", GPM_L_S),
    (r"_m_s$", "_ft_s", FOOT_M),
    (r"_l(?=$|_day)", "_gal", GALLON_L),
    (r"_m3_h$", "_gpm", 3.6 * GPM_L_S),
    (r"per_km_year$", "per_mile_year", 1 / 1.609344),
]


def in_us_units(value, size=1):
    """A study's contents as inline TOML, with every metric key in another unit."""
    if isinstance(value, list):
        return f"[{', '.join(in_us_units(each, size) for each in value)}]"
    if not isinstance(value, dict):
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return json.dumps(value / size if is_number and size != 1 else value, ensure_ascii=False)
    return f"{{{', '.join(us_assignments(value, size))}}}"


def us_assignments(table, size=1):
    for key, value in table.items():
        name, own = key, 1 if key in ("weights", "shape", "correlation") else size
        for pattern, ending, unit in US_ENDINGS:
            if name == key and re.search(pattern, key):
                name, own = re.sub(pattern, ending, key), unit
        yield f"{json.dumps(name, ensure_ascii=False)} = {in_us_units(value, own)}"


@pytest.mark.parametrize(
    "command",
    [
        "run barauna",
        "run new-estate",
        "run pumped-town",
        "run five-storey-building",
        "capacity fire-and-breaks",
        "criticality fire-and-breaks",
    ],
)
def test_a_shipped_study_rewritten_in_us_units_gives_the_same_answer(headroom, root, command):
    name, study = command.split()
    shutil.copytree(root / "studies", headroom.folder / "studies")
    path = headroom.folder / "studies" / study / "study.toml"
    metric = headroom.json(name, path, "--samples", 16, "--force")
    for file in path.parent.glob("*.toml"):
        contents = tomllib.loads(file.read_text(encoding="utf-8"))
        file.write_text("\n".join(us_assignments(contents)), encoding="utf-8")
    assert re.search("_psi|_gpm|_ft|_gal", path.read_text(encoding="utf-8"))
    found = headroom.json(name, path, "--samples", 16, "--force")
    assert found == [
        {key: approx(x, abs=2e-3) if isinstance(x, float) else x for key, x in record.items()}
        for record in metric
    ]


def test_a_columns_own_unit_counts(headroom):
    headroom.write("use.csv", "Use (gal/day)\n40\n")
    use = '{ dist = "empirical", file = "use.csv", column = "use_gal_day" }'
    found = run_study(headroom, f"population.people = 100\ndemand.per_capita_l_day = {use}")
    assert found["inputs/demand.per_capita_l_day"] == approx(40 * GALLON_L)


def test_a_unit_of_another_kind_is_refused(headroom):
    for key in "compliance.min_pressure_gpm", "operation.tank_level_psi":
        assert "unknown key" in headroom.error("check", write_study(headroom, f"{key} = 1"))


def test_tables_and_csv_are_converted_and_json_is_not(headroom):
    write_study(headroom, "")
    metric = headroom.json("solve", "m.inp")
    assert headroom.json("solve", "m.inp", "--units", "us") == metric
    text = headroom("solve", "m.inp", "--units", "us", "--format", "csv").stdout
    rows = list(csv.DictReader(text.splitlines()))
    for us, key, size in [
        ("pressure_psi", "pressure_m", PSI_M),
        ("head_ft", "head_m", FOOT_M),
        ("flow_gpm", "flow_l_s", GPM_L_S),
        ("velocity_ft_s", "velocity_m_s", FOOT_M),
    ]:
        assert [float(row[us]) * size for row in rows if row[us]] == approx(metric[key][0])
    table = headroom("solve", "m.inp", "--units", "us").stdout
    assert "Pressure (psi)" in table
    assert f"{metric['pressure_m'][0][0] / PSI_M:.2f}" in table


@pytest.mark.parametrize("command", [["summary"], ["replay", "--sample", 0]])
def test_the_studys_units_hold_for_its_results(headroom, command):
    text = 'study.units = "us"\ncompliance.min_pressure_psi = 350\n'
    study = write_study(headroom, f'{text}[[design]]\nname = "200 mm main"\nnetwork = "m.inp"')
    headroom("run", study, "-o", "out.h5", "--samples", 4, "-q")
    done = headroom(*command, "out.h5")
    said = " ".join((done.stdout + done.stderr).split())
    assert "below 350 psi" in said
    assert "200 mm main" in said
    assert " m " not in said
    stored = read_datasets(headroom.folder / "out.h5")
    assert np.nanmax(stored["designs/200 mm main/node_min_pressure_m"]) == approx(350 * PSI_M)
    assert "psi" not in headroom("summary", "out.h5", "--units", "si").stdout


METRIC = re.compile(r"(?:\d |\()(?:m|mm|km|m/s|m/km|L|L/s|m³)(?![\w/])|_(?:m|mm|l_s|m_s)\b")


@pytest.mark.parametrize(
    "command",
    [
        "check barauna/study.toml",
        "run pumped-town/study.toml --samples 16",
        "sensitivity barauna/study.toml --samples 16 --method morris",
        "sensitivity barauna/study.toml --samples 16 --method gradient",
        "size barauna/study.toml --design hardy-cross --method table",
        "plan master-plan/study.toml --time-limit 0.3",
        "capacity fire-and-breaks/study.toml --central",
        "criticality fire-and-breaks/study.toml --central",
    ],
)
def test_no_command_leaves_a_metric_figure_in_its_table(headroom, root, command):
    name, path, *flags = command.split()
    done = headroom(name, root / "studies" / path, *flags, "--units", "us", status=None)
    assert done.stdout, done.stderr
    assert METRIC.findall(done.stdout) == []


def test_a_buildings_sentences_keep_to_one_unit_for_each_quantity(headroom, root):
    said = " ".join(
        headroom("solve", root / "studies/tower/building.toml", "--units", "us").stdout.split()
    )
    assert METRIC.findall(said) == []
    assert re.search(r"gpm probable and [\d,.]+ gpm possible", said)
    assert re.search(r"psi of a static [\d.]+ psi", said)
    assert re.search(r"Tank inlet: [\w-]+, with [\d.]+ psi .* against [\d.]+ ft", said)


def us_rows(headroom, *arguments):
    text = headroom(*arguments, "--units", "us", "--format", "csv").stdout
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize(
    ("method", "column", "sizes"),
    [
        ("morris", "mu_star", {"min_pressure_psi": PSI_M, "max_velocity_ft_s": FOOT_M}),
        ("sobol", "output_sd", {"min_pressure_psi": PSI_M, "max_velocity_ft_s": FOOT_M}),
        ("gradient", "gradient", {"psi_per_gpm": PSI_M / GPM_L_S, "psi_per_c": PSI_M}),
    ],
)
def test_each_row_of_a_sensitivity_has_its_own_unit(headroom, method, column, sizes):
    study = write_study(headroom, "demand.factor = { dist = 'uniform', min = 1, max = 2 }")
    command = "sensitivity", study, "--method", method, "--samples", 16, "--force"
    found = {}
    for row, metric in zip(us_rows(headroom, *command), headroom.json(*command), strict=True):
        if metric[column]:
            found[row.get("unit", row["output"])] = metric[column] / float(row[column])
    assert found == approx(sizes)


def test_a_bill_of_quantities_is_by_the_foot(headroom):
    headroom.write("prices.csv", "diameter_in,cost_per_ft\n6,30\n")
    text = "study.units = 'us'\nsizing.catalog = 'prices.csv'\ncompliance.min_pressure_psi = 5"
    table = headroom("size", write_study(headroom, text)).stdout
    assert re.search(rf"{1500 / FOOT_M:.2f} +ft +30.00 ", table)


def test_inputs_and_errors_come_back_as_they_were_written(headroom):
    text = "study.units = 'us'\n[[fire]]\nflow_gpm = "
    text += "{ dist = 'choice', values = [500, 1000], weights = [3, 1] }"
    said = headroom("check", write_study(headroom, text)).stdout
    assert "fire.0.flow_gpm: choice, values 500 / 1000, weights 3 / 1" in said
    text = "study.units = 'us'\n[[roughness]]\npipes.min_diameter_in = 20\nfactor = 1"
    assert "at least 20 in" in headroom.error("check", write_study(headroom, text))


def test_a_number_with_thousands_is_refused(headroom):
    study = write_study(headroom, "")
    for flags in ["--samples", "10.000"], ["--samples", "10,000"], ["--set", "study.seed=1.000"]:
        assert "ambiguous" in headroom.error("run", study, *flags)
    census = "[population]\nmethod = 'arithmetic'\ncensus = { 2000 = 2.900, 2010 = 3.187 }"
    assert "3.187 is ambiguous" in headroom.error("check", write_study(headroom, census))


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("mes,use\njan,100\nfev,120\nTotal 2020,220\n", {100, 120}),
        ("mes,use\njan,100\nfev,120\n,220\n", {100, 120}),
        (
            "mes,use\njan,100\nfev,120\n,220\nmar,90\nabr,95\n,185\nMédia anual,101\n",
            {100, 120, 90, 95},
        ),
        ("use\n100\n120\n220\n", None),
        ("use\n1.200\n900\n", None),
    ],
)
def test_totals_and_thousands_are_never_drawn(headroom, table, values):
    headroom.write("use.csv", table)
    text = "population.people = 100\n"
    text += 'demand.per_capita_l_day = { dist = "empirical", file = "use.csv", column = "use" }'
    if values is None:
        assert "use.csv:" in headroom.error("check", write_study(headroom, text))
    else:
        assert (
            set(run_study(headroom, text, samples=64)["inputs/demand.per_capita_l_day"]) == values
        )


def test_a_replayed_sample_speaks_in_the_studys_units(headroom):
    run_study(headroom, "study.units = 'us'\ncompliance.min_pressure_psi = 100")
    headroom("replay", "out.h5", "--sample", "worst", "-o", "worst.inp")
    assert "; Fails on pressure below 100 psi" in (headroom.folder / "worst.inp").read_text()
