"""Input past a limit is refused, by a process that is allowed little memory and processor time."""

import os
import resource

import pytest
from small_studies import DESIGN, LINE, write_study

MIB = 2**20
SOURCE = '[source.roof]\nkind = "tank"\nelevation_m = 20\n'
TAP = 'tap = { fixture = "sink", elevation_m = 0, run_m = 1, dn = 20 }\n'


@pytest.fixture
def refusal(headroom):
    def run(*arguments, memory_mib=512, seconds=10):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (memory_mib * MIB,) * 2)
            resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)

        before = set(headroom.folder.iterdir())
        message = headroom.error(*arguments, preexec_fn=cap)
        assert set(headroom.folder.iterdir()) == before
        assert len(message) < 50_000
        return message

    return run


def test_file_size(headroom, refusal):
    os.truncate(headroom.write("m.inp", LINE), 256 * MIB + 1)
    assert "limit of 256 MiB" in refusal("check", "m.inp")


def test_a_file_without_end(refusal):
    assert "limit of 256 MiB" in refusal("check", "/dev/zero", memory_mib=1024)


def test_toml_size(headroom, refusal):
    assert "limit of 16 MiB" in refusal("check", write_study(headroom, "# padding\n" * 2 * MIB))


@pytest.mark.parametrize("name", ["m.inp", "s.toml", "t.csv"])
def test_line_length(headroom, refusal, name):
    study = write_study(headroom, '[[roughness]]\ntable = "t.csv"')
    headroom.write("t.csv", "pipe,installed\nAB,1990\n")
    headroom.write(name, "\n\n" + "x" * (MIB + 1))
    message = refusal("check", study)
    assert f"{name}:3:" in message and "limit" in message


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 33 + "]" * 33,
        "a = " + "[" * 100_000,
        "a = " + "{ a = " * 100_000,
        "a." * 100_000 + "a = 1",
        "[" + "a." * 100_000 + "a]",
        "[[" + '"a".' * 100_000 + "a]]",
    ],
    ids=["just-past", "arrays", "tables", "key", "header", "quoted"],
)
def test_nesting(headroom, refusal, text):
    message = refusal("check", write_study(headroom, text))
    assert "s.toml:1:" in message and "nest" in message


def test_nesting_on_the_command_line(headroom, refusal):
    study = write_study(headroom, "")
    assert "nest" in refusal("check", study, "--set", "a." * 20_000 + "a=1")


def test_elements(headroom, refusal):
    headroom.write("m.inp", LINE + "[JUNCTIONS]\n" + "".join(f"{i} 0\n" for i in range(2_000_000)))
    assert "2,000,000" in refusal("check", "m.inp", memory_mib=1024)


def test_table_rows(headroom, refusal):
    headroom.write("t.csv", "pipe,installed\n" + "AB,1990\n" * 2_000_001)
    assert "2,000,000" in refusal("check", write_study(headroom, '[[roughness]]\ntable = "t.csv"'))


def test_designs(headroom, refusal):
    """10^24 combinations overflow a 64-bit count."""
    keys = ["diameters_mm.RA", "diameters_mm.AB", "source_head_m.R", "source_head_offset_m.R"]
    keys += ["diameters_mm.old", "tank_fill"]
    grid = "".join(f"{key} = {list(range(1, 10_001))}\n" for key in keys)
    assert "100,000" in refusal("check", write_study(headroom, f"{DESIGN}[design.grid]\n{grid}"))


def test_designs_of_all_tables_together(headroom, refusal):
    options = list(range(100, 400))
    grid = f"[design.grid]\ndiameters_mm.RA = {options}\ndiameters_mm.AB = {options}\n"
    text = "".join(f'[[design]]\nname = "d{i}"\nnetwork = "m.inp"\n{grid}' for i in range(50))
    assert "100,000" in refusal("check", write_study(headroom, text))


def test_more_designs_than_fit_in_memory(headroom, refusal):
    options = list(range(100, 400))
    grid = f"[design.grid]\ndiameters_mm.RA = {options}\ndiameters_mm.AB = {options}\n"
    assert "90,000 designs of this size" in refusal("run", write_study(headroom, DESIGN + grid))


def test_table_columns(headroom, refusal):
    headroom.write("t.csv", "pipe,installed" + "," * 1_000_000 + "x\n")
    study = write_study(headroom, '[[roughness]]\ntable = "t.csv"')
    assert "t.csv:1: the row has more columns than the limit" in refusal("check", study, seconds=2)


@pytest.mark.parametrize(
    ("command", "text", "header", "row", "most"),
    [
        ("check", f"{DESIGN}works = 't.csv'", "year,action,pipe", "2030,abandon,AB", 200_000),
        ("size", "[sizing]\ncatalog = 't.csv'", "diameter_mm,cost_per_m", "{},1", 255),
    ],
    ids=["works", "catalogue"],
)
def test_rows_of_a_kind(headroom, refusal, command, text, header, row, most):
    headroom.write("t.csv", "\n".join([header, *(row.format(i + 1) for i in range(most + 1))]))
    message = refusal(command, write_study(headroom, text))
    assert "t.csv" in message and f"{most:,}" in message


LOGGERS = '[[measurements]]\nquantity = "pressure"\nfile = "t.csv"\nsd_m = 0.1\n'
UNCERTAIN = '{ dist = "uniform", min = 1, max = 2 }'


def star(count):
    """LINE with that many more junctions, J0 and on."""
    nodes = "".join(f"J{i} 0 0.001\n" for i in range(count))
    pipes = "".join(f"P{i} A J{i} 10 100 120\n" for i in range(count))
    return f"{LINE}[JUNCTIONS]\n{nodes}[PIPES]\n{pipes}"


def write_readings(headroom, sites, times):
    header = "time_s" + "".join(f",J{i}" for i in range(sites))
    headroom.write("t.csv", "\n".join([header, *(f"{t}{',20' * sites}" for t in range(times))]))


def test_readings_of_one_file(headroom, refusal):
    write_readings(headroom, 100, 20_001)
    study = write_study(headroom, f"demand.factor = {UNCERTAIN}\n{LOGGERS}", star(100))
    message = refusal("calibrate", study)
    assert "t.csv:20002: there are more readings than the limit of 2,000,000" in message


@pytest.mark.parametrize(
    ("sites", "times", "count"),
    [(100, 10_001, "2,000,200, of 200"), (2001, 1, "4,002, of 4,002")],
    ids=["readings", "instruments"],
)
def test_readings_of_all_files_together(headroom, refusal, sites, times, count):
    write_readings(headroom, sites, times)
    study = write_study(headroom, f"demand.factor = {UNCERTAIN}\n{LOGGERS * 2}", star(sites))
    limit = "s.toml:2: calibration takes at most 2,000,000 readings, of 4,000 instruments"
    assert f"{limit}; these are {count}" in refusal("calibrate", study)


@pytest.mark.parametrize(("listed", "line"), [(True, 5), (False, 4)], ids=["listed", "the-study's"])
def test_plan_years(headroom, refusal, listed, line):
    def study(count):
        years = f"years = {list(range(2000, 2000 + count))}\n"
        text = f"[study]\n{years}\n[plan]\n{years if listed else ''}"
        text += "pipes = 'all'\nactions = ['duplicate']\n[sizing]\ncatalog = 'pvc-brazil'"
        return write_study(headroom, text)

    headroom("check", study(80))
    message = refusal("plan", study(81), seconds=2)
    assert f"s.toml:{line}:" in message and "at most 80 years" in message


@pytest.mark.parametrize(
    ("groups", "fault"),
    [
        ([range(201)], "s.toml:203: correlation.0.inputs: must name from 2 to 200 inputs"),
        ([range(200), [0, 200]], "s.toml:205: correlation.1: at most 200 inputs can be correlated"),
    ],
    ids=["one-table", "two-tables"],
)
def test_correlated_inputs(headroom, refusal, groups, fault):
    text = "".join(f"demand.node_factor.J{i} = {UNCERTAIN}\n" for i in range(201))
    for group in groups:
        names = [f"demand.node_factor.J{i}" for i in group]
        text += f"[[correlation]]\ninputs = {names}\ncoefficient = 0.1\n"
    assert fault in refusal("check", write_study(headroom, text, star(201)), seconds=2)


def test_schedule_rows(headroom, refusal):
    rows = "".join(f"s{i},roof,sink,0,1,20\n" for i in range(200_001))
    headroom.write("t.csv", "id,from,fixture,elevation_m,run_m,dn\n" + rows)
    message = refusal("check", headroom.write("b.toml", f"segments = 't.csv'\n{SOURCE}"), seconds=2)
    assert "t.csv:1: the schedule has more rows than the limit of 200,000" in message


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("demand.factor = 1e200", "demand.factor: is 1e+200"),
        ("demand.node_factor.B = 2e9", "demand.node_factor.B: is 2e+09"),
        ("operation.source_head_offset_ft = -1e30", "source_head_offset_ft: is -1e+30"),
        ("demand.k1 = { dist = 'choice', values = [1, 1e200], weights = [1, 1e-20] }", "1e+200"),
        ("operation.source_head_m = { dist = 'normal', mean = 0, sd = 1e50 }", "can give"),
    ],
)
def test_absurd_values_are_doubted(headroom, text, fault):
    message = headroom("run", write_study(headroom, text), "--samples", 16).stderr
    assert "s.toml:1:" in message and fault in message and "beyond any real value" in message


def test_a_long_tail_or_a_far_bound_is_not_doubted(headroom):
    text = "demand.factor = { dist = 'lognormal', mean = 1, sd = 3, max = 1e300 }\n"
    text += "breaks = { per_km_year = 0.1, repair_h = 8, repair_cost = 5e10 }"
    checked = headroom("check", write_study(headroom, text))
    assert "demand.factor" in checked.stdout and "beyond any real" not in checked.stderr


def test_common_mistakes_are_named(headroom, refusal):
    assert "a CSV table, not a study" in refusal("run", headroom.write("t.csv", "pipe,year\nA,1"))
    study = write_study(headroom, '[[roughness]]\ntable = "data\\town.csv"')
    assert "a backslash starts an escape" in refusal("check", study)
    headroom.write("t.csv", "Труба;Год\nAB;1990\n".encode("cp1251"))
    study = write_study(headroom, '[[roughness]]\ntable = "t.csv"')
    assert "is not UTF-8" in refusal("check", study)


@pytest.mark.parametrize("key", ["compliance.standard", "roughness.preset", "breaks.preset"])
def test_an_empty_file_is_no_preset(headroom, refusal, key):
    headroom.write("own.toml", "\n")
    message = refusal("check", write_study(headroom, f"{key} = 'own.toml'"))
    assert 's.toml:1: "own.toml" is empty' in message


def test_years(headroom, refusal):
    study = write_study(headroom, f"[study]\nyears = {list(range(2000, 2201))}")
    assert "limit of 200" in refusal("check", study)


def test_samples(headroom, refusal):
    study = write_study(headroom, "[study]\nsamples = 4_000_000_001")
    assert "s.toml:2:" in refusal("run", study)
    assert "--samples" in refusal("run", write_study(headroom, ""), "--samples", 4_000_000_001)


def test_building_repeats(headroom, refusal):
    text = f'[segments]\nflat = {{ part = "flat", repeat = 1001 }}\n[part.flat]\n{TAP}'
    message = refusal("check", headroom.write("b.toml", SOURCE + text))
    assert "b.toml:5:" in message and "1000" in message.replace(",", "")


def nested_parts(depth, repeat):
    tables = ["segments", *(f"part.p{i}" for i in range(depth))]
    uses = [f'x = {{ part = "p{i}", repeat = {repeat} }}\n' for i in range(depth)]
    return SOURCE + "".join(f"[{a}]\n{b}" for a, b in zip(tables, [*uses, TAP], strict=True))


def test_repeats_of_repeats(headroom, refusal):
    assert "2,000,000" in refusal("check", headroom.write("b.toml", nested_parts(8, 1000)))


def test_nested_parts(headroom, refusal):
    assert "nested" in refusal("check", headroom.write("b.toml", nested_parts(900, 1)))


def test_parts(headroom, refusal):
    message = refusal("check", headroom.write("b.toml", nested_parts(20_000, 1)))
    assert "more parts than the limit of 1,000" in message


def test_errors(headroom, refusal):
    pipes = "".join(f"P{i} A{i} B{i} 1 1 1\n" for i in range(100_000))
    headroom.write("m.inp", f"{LINE}[PIPES]\n{pipes}")
    assert "stopped after 200 errors" in refusal("check", "m.inp")


def test_errors_among_many_similar_names(headroom, refusal):
    """Each unknown name looks for the nearest known one."""
    nodes = "".join(f"junction-{i} 0\n" for i in range(100_000))
    pipes = "".join(f"P{i} junction-{i} junctoin-{i} 1 1 1\n" for i in range(100_000))
    headroom.write("m.inp", f"[JUNCTIONS]\n{nodes}[PIPES]\n{pipes}")
    assert "did you mean" in refusal("check", "m.inp")


def test_a_study_too_large_for_memory(headroom, refusal):
    text = f"[study]\nyears = {list(range(2000, 2200))}\n[demand]\n"
    text += 'factor = { dist = "uniform", min = 1, max = 2 }'
    study = write_study(headroom, text, star(20_000))
    assert "of memory" in refusal("run", study, "--threads", 1)


def test_a_study_too_large_for_the_disk(headroom, refusal):
    """More than a petabyte."""
    text = f"[study]\nsamples = 4_000_000_000\nyears = {list(range(2000, 2200))}\n{DESIGN}"
    study = write_study(headroom, f"{text}[design.grid]\ndiameters_mm.RA = {list(range(100, 200))}")
    assert "disk" in refusal("run", study, "--threads", 1, memory_mib=4096)


@pytest.mark.parametrize("number", ["nan", "inf", "-inf", "1e999"])
def test_numbers_must_be_finite(headroom, refusal, number):
    study = write_study(headroom, '[[roughness]]\ntable = "t.csv"')
    headroom.write("t.csv", f"pipe,installed\nAB,{number}\n")
    if number != "nan":  # which is how a register says that the year is not known
        assert "t.csv:2:" in refusal("check", study)

    study = write_study(headroom, f"[operation]\nsource_head_offset_m = {number}")
    assert "s.toml:2:" in refusal("check", study)

    study = write_study(headroom, "")
    refusal("check", study, "--set", f"operation.source_head_offset_m={number}")
    assert "--accuracy" in refusal("solve", "m.inp", f"--accuracy={number}")
    assert "--require" in refusal("run", study, f"--require={number}")

    headroom.write("m.inp", LINE.replace("A 10 6", f"A {number} 6"))
    assert "m.inp:3:" in refusal("check", "m.inp")
    headroom.write("b.toml", SOURCE.replace("20", number) + "[segments]\n" + TAP)
    assert "b.toml:3:" in refusal("check", "b.toml")
