"""Segments from a spreadsheet, and the worksheet back out."""

import csv
import io
import math
import unicodedata

import pytest
from building_cases import BLOCK, TANK, rows, run_study, settings

TOML = """[segments]
header = { elevation_m = 8.5, length_m = 3.5, dn = 32, fittings = { bend-90 = 2, gate-valve = 1 } }
branch = { elevation_m = 1, run_m = 4, dn = 25, meter_m3_h = 3, fixed_loss_m = 0.5 }
shower = { elevation_m = 2.1, length_m = 3, dn = 20, fixture = "shower", fittings = ["tee-side"] }
sink = { length_m = 2, dn = 20, fixture = "sink" }"""
ENGLISH = """id,elevation_m,length_m,run_m,dn,meter_m3_h,fixed_loss_m,fixture,fittings
header,8.5,3.5,,32,,,,"bend-90 x 2, gate-valve"
branch,1,,4,25,3,0.5,,
shower,2.1,3,,20,,,shower,tee-side
sink,,2,,20,,,sink,
"""
PORTUGUESE = """Planilha de água fria;;;
Trecho;De;Cota (m);Comprimento (m);DN (mm);Hidrômetro (m³/h);Perda fixa (mca);Peça;Conexões;Obs.
Cobertura;;;;;;;;;
header;roof;8,5;3,5;32;;;;2 curva 90° + Registro de gaveta;barrilete
branch;header;1;11,5;25;3;0,5;;;

shower;branch;2,1;3;20;;;Chuveiro;Tê saída lateral;
sink;branch;;2;20;-;;pia;;
"""
COUNTED = """\
Segment\tElevation (m)\tLength (ft)\tDN\tMeter\tFixed loss\tFixture\t\
bend-90\tGate valve\ttee-side
header\t8.5\t11.48293963\t32\t\t\t\t2\t1
branch\t1\t37.72965879\t25\t3\t0.5
shower\t2.1\t9.84251969\t20\t\t\tshower\t\t\t1
sink\t\t6.56167979\t20\t\t\tsink
"""


def scheduled(headroom, text, encoding="utf-8"):
    (headroom.folder / "schedule.csv").write_bytes(text.encode(encoding))
    return headroom.write("b.toml", f'segments = "schedule.csv"\n{TANK}')


def pressures(result):
    return {name: row["pressure_m"] for name, row in rows(result).items()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ENGLISH, "utf-8"),
        (PORTUGUESE, "utf-8-sig"),
        (PORTUGUESE, "cp1252"),
        (COUNTED, "utf-16"),
        (ENGLISH.replace(" ", "\N{NO-BREAK SPACE}"), "utf-8"),
        (unicodedata.normalize("NFD", PORTUGUESE).replace(" ", "\N{NO-BREAK SPACE}"), "utf-8"),
    ],
)
def test_a_schedule_is_the_same_building(headroom, text, encoding):
    expected = pressures(headroom.json("solve", headroom.write("own.toml", TANK + TOML)))
    building = scheduled(headroom, text.replace("\n", "\r\n"), encoding)
    assert pressures(headroom.json("solve", building)) == pytest.approx(expected)
    assert "not read" not in headroom("check", building).stderr


def test_the_worksheet_comes_back_in_the_schedules_form(headroom):
    building = scheduled(headroom, PORTUGUESE)
    expected = headroom.json("solve", building)
    text = headroom("solve", building, "--format", "csv").stdout
    assert text.startswith("\ufeffTrecho;De;Cota (m);Comprimento (m);DN (mm);")
    shower = list(csv.DictReader(io.StringIO(text), delimiter=";"))[2]
    assert (shower["Peça"], shower["Cota (m)"], shower["Atende"]) == ("chuveiro", "2,1", "sim")
    assert (
        float(shower["Pressão disponível (m)"].replace(",", ".")) == pressures(expected)["shower"]
    )
    assert headroom.json("solve", scheduled(headroom, text))["segments"] == expected["segments"]


@pytest.mark.parametrize("language", ["en", "pt"])
def test_any_worksheet_reads_back_as_a_schedule(headroom, language):
    model = settings("demand_model=wdc")
    expected = headroom.json("solve", BLOCK, *model)
    text = headroom("solve", BLOCK, "--format", "csv", "--set", f"csv_language={language}").stdout
    headroom.write("schedule.csv", text)
    head = BLOCK.read_text().split("[segments]")[0]
    headroom.write("b.toml", f'segments = "schedule.csv"\n{head}')
    again = headroom.json("solve", "b.toml", "--set", "use.people=320", *model)
    assert pressures(again) == pytest.approx(pressures(expected))
    assert again["compliant"] == expected["compliant"]


def test_a_schedule_places_parts_and_survives_size_and_run(headroom):
    headroom.write("job/s.csv", "id,part,floors,chain,people\nfloor,storey,3-1,riser,4\n")
    headroom.write(
        "job/b.toml",
        f"""segments = "s.csv"\nfloor_height_m = 2\n{TANK}[part.storey]
        riser = {{ height_m = 1 }}
        tap = {{ length_m = 2, fixture = "sink" }}""",
    )
    headroom("size", "job/b.toml", "-o", "sized.toml")
    assert run_study(headroom, "sized.toml", "")["p_compliant"][0] == 1
    (headroom.folder / "job/s.csv").unlink()
    sheet = headroom.json("replay", "out.h5", "--sample", 0)
    assert (sheet["people"], rows(sheet)["floor1/riser"]["from"]) == (12, "floor2/riser")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("length_m", "lenght_m", ["schedule.csv:1:", 'did you mean "length_m"']),
        ("length_m", "Length (L/s)", ["schedule.csv:1:", "unit"]),
        ("branch,1,", "branch,one,", ["schedule.csv:3:", "not a number"]),
        (",shower,", ",showr,", ["schedule.csv:4:", 'did you mean "shower"']),
        ("sink,,2", "shower,,2", ["schedule.csv:5:", "two points"]),
        ("sink,,2", ",,2", ["schedule.csv:5:", "has no id"]),
        ("id,", "what,", ["schedule.csv:1:", "no header row"]),
    ],
)
def test_errors_name_the_row(headroom, old, new, words):
    message = headroom.error("check", scheduled(headroom, ENGLISH.replace(old, new)))
    assert all(word in message for word in words), message


def test_a_bad_cell_gets_its_own_error_and_no_other(headroom):
    building = scheduled(headroom, ENGLISH.replace("header,8.5", "header,#REF!"))
    (message,) = headroom.error("check", building).splitlines()
    assert "schedule.csv:2:" in message and "#REF!" in message


GIVEN = f"""headloss = "fair-whipple-hsiao"
    {TANK}[segments]
    main = {{ elevation_m = 0, dn = 32 }}
    hose = {{ length_m = 0, dn = 25, flow_l_s = 0.5, fixed_loss_m = 2 }}
    flat = {{ from = "main", length_m = 0, dn = 25 }}
    bath = {{ length_m = 0, dn = 25, fixture = "bath" }}"""


def test_a_given_flow_leaves_at_an_end_and_a_device_takes_its_loss(headroom):
    result = headroom.json("solve", headroom.write("b.toml", GIVEN))
    assert rows(result)["main"]["flow_l_s"] == pytest.approx(0.8)
    hose_m = 10 - 10 * 0.000874 * 0.0008**1.75 / 0.0352**4.75 - 2
    assert result["critical_fixture"]["id"] == "hose"
    assert result["critical_fixture"]["pressure_m"] == pytest.approx(hose_m, abs=1e-4)
    assert run_study(headroom, "b.toml", "")["min_pressure_m"][0] == pytest.approx(hose_m, abs=1e-4)
    random = run_study(headroom, "b.toml", 'demand_model = "random"\nfixture.bath.probability = 0')
    assert random["flow_l_s"][0] == pytest.approx(0.5)


def test_a_given_flow_replaces_that_of_the_fixtures(headroom):
    given = settings("segments.flat.flow_l_s=1.2")
    flows = rows(headroom.json("solve", headroom.write("b.toml", GIVEN), *given))
    assert [flows[name]["flow_l_s"] for name in ("bath", "flat", "main")] == pytest.approx(
        [0.3, 1.2, 1.2 + 0.5]
    )
    velocity = run_study(headroom, "b.toml", "segments.flat.flow_l_s = 1.2")["max_velocity_m_s"]
    assert velocity[0] == pytest.approx(0.0012 / (math.pi / 4 * 0.0278**2))


def test_the_critical_path_alone(headroom):
    whole = headroom.json("solve", BLOCK)["segments"]
    path = headroom.json("solve", BLOCK, "--critical-path")["segments"]
    assert path == [row for row in whole if row["on_critical_path"]] and len(whole) > 600
    assert len(headroom("solve", BLOCK, "--critical-path").stdout.splitlines()) < 40
