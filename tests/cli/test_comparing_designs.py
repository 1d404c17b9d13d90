"""Is A better than B? Both must face the same samples, events included."""

import headroom_analysis
import headroom_water as hw
import numpy as np
import pytest
from scipy import optimize
from small_studies import LINE, LOOP, loss, read_datasets, write_study

TWO = """
design = [
  { name = "narrow", network = "m.inp" },
  { name = "wide", network = "m.inp", diameters_mm = { AB = 105 } },
]
demand.factor = { dist = "uniform", min = 1, max = 2 }
compliance.min_pressure_m = 20
"""
FIELDS = ("difference", "difference_low", "difference_high")


def run_two(headroom, *flags, model=LINE):
    headroom.write("m.inp", model)
    headroom.write("s.toml", TWO)
    return headroom("run", "s.toml", "-o", "out.h5", "--force", "--samples", 1000, *flags)


def test_the_paired_difference_holds_the_closed_form(headroom):
    def greatest_factor(bore):
        return optimize.brentq(
            lambda f: loss(10 * f, 1000, 150) + loss(4 * f, 500, bore) - 10, 1, 2
        )

    table = run_two(headroom).stdout
    narrow, wide = headroom.json("summary", "out.h5", "--against", "narrow")
    assert [narrow[name] for name in FIELDS] == [0, 0, 0]
    assert wide["difference"] == pytest.approx(wide["p_compliant"] - narrow["p_compliant"])
    assert (
        wide["difference_low"]
        < greatest_factor(105) - greatest_factor(100)
        < wide["difference_high"]
    )
    width = wide["difference_high"] - wide["difference_low"]
    share = wide["difference"]  # of the samples that only one design passes
    assert width == pytest.approx(2 * 1.96 * np.sqrt(share * (1 - share) / 1000), rel=0.03)

    points = f"{100 * wide['difference']:.1f}"
    assert f'It leads "narrow" by {points} points' in " ".join(table.split())
    against = headroom("summary", "out.h5", "--against", "wide").stdout
    assert against.splitlines()[-1].split()[:2] == ["narrow", f"-{points}"]
    assert against.endswith("worse\n")
    assert "difference" not in headroom.json("summary", "out.h5")[0]


@pytest.mark.parametrize("unsolved", [0, 0.1])
def test_python_gives_the_programs_differences(headroom, unsolved):
    factors = f'{{ dist = "choice", values = [1, 1e-200], weights = [1, {unsolved or 1e-9}] }}'
    run_two(
        headroom,
        "--set",
        f"roughness.0.bore_factor={factors}",
        "--set",
        "hydraulics.headloss=colebrook",
        model=LOOP,
    )
    path = headroom.folder / "out.h5"
    records = headroom.json("summary", "out.h5", "--against", "wide")
    assert records[0]["verdict_unknown"] is bool(unsolved)
    expected = np.array([[record[name] for name in FIELDS] for record in records])
    with headroom_analysis.load(path) as results:
        assert results.differences("wide")[list(FIELDS)].to_numpy() == pytest.approx(expected)
    if not unsolved:
        assert hw.summary(path, against="wide")[list(FIELDS)].to_numpy() == pytest.approx(expected)


def test_against_is_refused_where_it_has_no_meaning(headroom):
    run_two(headroom)
    assert 'nearest is "wide"' in headroom.error("summary", "out.h5", "--against", "wider")
    assert "--against" in headroom.error("summary", "out.h5", "--against", "wide", "--nodes")
    headroom("sensitivity", "s.toml", "--samples", 16, "-o", "sobol.h5")
    assert "--against" in headroom.error("summary", "sobol.h5", "--against", "wide")
    run_two(headroom, "--set", "study.store_samples=false")
    assert "store_samples" in headroom.error("summary", "out.h5", "--against", "wide")


def run_pair(headroom, first, second, text):
    headroom.write("a.inp", first)
    headroom.write("b.inp", second)
    designs = "".join(f'[[design]]\nname = "{name}"\nnetwork = "{name}.inp"\n' for name in "ab")
    headroom("run", write_study(headroom, text + designs), "-o", "out.h5", "--samples", 2000)
    found = read_datasets(headroom.folder / "out.h5")
    return [
        {key.split("/")[2]: found[key] for key in found if key.startswith(f"designs/{name}/")}
        for name in "ab"
    ]


def test_closed_pipes_cannot_break(headroom, root):
    model = (root / "studies/barauna/barauna.inp").read_text()
    spare = "".join(f"0-{i} {i} {i + 5} 100 100 0.01 0 Closed\n" for i in (1, 2, 3))
    text = "outage = [{}]\ncompliance.min_pressure_m = 10\n"
    a, b = run_pair(headroom, model, model.replace("[PIPES]\n", "[PIPES]\n" + spare), text)
    assert 0 < a["p_compliant"] < 1
    assert np.array_equal(a["compliant"], b["compliant"])


@pytest.mark.parametrize(
    ("event", "column", "scope"),
    [
        ("fire = [{ flow_l_s = 1 }]", "fire_0_node", "node"),
        ("outage = [{}]", "outage_0_link", "link"),
    ],
)
def test_an_event_falls_on_the_same_element_unless_on_a_new_one(headroom, event, column, scope):
    longer = LINE.replace("[JUNCTIONS]", "[JUNCTIONS]\n0 0 1").replace(
        "[PIPES]", "[PIPES]\n0 A 0 100 100 120"
    )
    first, second = (
        np.array(design[f"{scope}_id"])[design[column][0].astype(int)]
        for design in run_pair(headroom, LINE, longer, event + "\n")
    )
    assert np.all((first == second) | (second == "0"))
    assert np.unique(second, return_counts=True)[1] / 2000 == pytest.approx(1 / 3, abs=0.04)
