"""Reports in a browser. The fixture `open_report` fails a test on any console error or request."""

import re
import shlex
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

# One sample in ten cannot be solved.
OVERFLOWING = 'roughness.0.bore_factor={ dist = "choice", values = [1, 1e-200], weights = [9, 1] }'


def rows_of(page, table):
    return page.locator(f"{table} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def choose(page, title, **choices):
    for selector, value in choices.items():
        page.select_option(f"#map-{selector}", value)
    page.locator("#map-title", has_text=title).wait_for()


def drawing(page):
    return page.locator("#map-canvas").evaluate("canvas => canvas.toDataURL()")


def test_a_network_report_shows_the_files_numbers(open_report, barauna):
    page = open_report(barauna)
    headline = "only “pimentel-gomes” has at least a 95% chance of complying through 2038."
    assert page.inner_text(".headline").endswith(headline)
    with h5py.File(barauna) as file:
        group = file["designs/hardy-cross"]
        nodes, links = (group[name].asstr()[:] for name in ("node_id", "link_id"))
        chance, low, high = (group[f"p_compliant{end}"][2] for end in ("", "_low", "_high"))
        failing = group["p_fail_min_pressure"][2]
        worst = failing.argmax()

        card = page.locator(".card", has_text="hardy-cross").text_content()
        assert f"It holds until 2028; by 2038 its chance has fallen to {chance:.1%}." in card
        assert "pressure below 10 m" in card
        assert f"at node {nodes[worst]} ({failing[worst]:.1%})" in card
        row = rows_of(page, "table[data-name=compliance]")[1]
        assert row[0::4] == ["hardy-cross", f"{chance:.1%} {low:.1%} to {high:.1%}"]
        assert row[1] == f"R$\xa0{group.attrs['cost']:,.0f}"

        before = drawing(page)
        choose(page, "hardy-cross · 2038 · Pressure below 10 m", design="hardy-cross")
        assert drawing(page) != before
        median = f"{group['pressure_quantile_m'][2, 4, worst]:.1f}"
        assert rows_of(page, "#map-worst")[0][:3] == [nodes[worst], f"{failing[worst]:.1%}", median]

        # Node 12 is the farthest east, and 80 m north in a model that spans -200 to 345.
        page.locator("#map-canvas").scroll_into_view_if_needed()
        box = page.locator("#map-canvas").bounding_box()
        page.mouse.move(box["x"] + box["width"] - 34, box["y"] + box["height"] / 2 - 4)
        tip = page.inner_text("#map-tip")
        assert tip.startswith(f"Node 12\nPressure below 10 m: {failing[11]:.1%}\n")

        choose(page, "hardy-cross · 2028 · Velocity below", year="2028", check="min_velocity")
        slow = dict(zip(links, group["p_fail_min_velocity"][1], strict=True))
        assert f"{np.count_nonzero(list(slow.values()))} of the 16" in page.inner_text("#map-count")
        page.fill("#map-find", "2-3")
        assert f"(advisory): {slow['2-3']:.1%}" in page.inner_text("#map-tip")

    assert "lognormal: mean 108.95; standard deviation 17" in page.inner_text("#assumptions")
    assert "pressure is the method of projecting the population" in page.inner_text("#answer")
    assert rows_of(page, "table[data-name=bores]")[-1] == ["204.2", "200", "200", "–"]
    assert page.pdf().startswith(b"%PDF")


def test_a_building_report_in_portuguese(open_report, building):
    page = open_report(building, "--lang", "pt-BR", "--design", "thesis")
    with h5py.File(building) as file:
        group = file["designs/thesis"]
        chance = group["p_compliant"][:].min()
        failing = group["p_fail_min_pressure"][0]
        critical = group["node_id"].asstr()[failing.argmax()]
    assert page.inner_text(".card strong") == f"{chance:.1%}".replace(".", ",")
    for figure in ("pressure-by-floor-1", "critical-path-1"):
        assert "Pressão (m.c.a.)" in page.text_content(f"figure[data-name={figure}]")
    assert "5 · chuveiro" in page.text_content("figure[data-name=pressure-by-floor-1]")
    choose(page, "· 2015 · Pressão abaixo de", year="2015")
    expected = [critical, f"{failing.max():.1%}".replace(".", ",")]
    assert rows_of(page, "#map-worst")[0][:2] == expected
    # From the ageing preset, which the study only names.
    assert "lognormal: média 0,0195; desvio-padrão 0,013" in page.inner_text("#assumptions")
    assert not re.findall(r"\b(?:the|of|and|with|below|above|is)\b", page.inner_text("main"))


def test_a_sensitivity_report_ranks_the_inputs(open_report, analysis):
    page = open_report(analysis("sobol"), "--design", "hardy-cross")
    with h5py.File(analysis("sobol")) as file:
        group = file["designs/hardy-cross"]
        total = dict(zip(group["input"].asstr()[:], group["total_order"][2, 0], strict=True))
    top = max(total, key=total.get)
    assert f"{total[top]:.1%} of its variance" in page.inner_text(".headline")
    first = rows_of(page, "table[data-name=ranking]")[0]
    assert first[0].endswith(top)
    assert first[1].startswith(f"{total[top]:.1%}")


def test_gradients_join_the_report_of_a_run(open_report, barauna, analysis):
    page = open_report(barauna, "--sensitivity", analysis("gradient"), "--design", "pnl2000")
    with h5py.File(analysis("gradient")) as file:
        group = file["designs/pnl2000"]
        slopes = group["demand_gradient_mean_m_per_l_s"][2]
        node = group["node_id"].asstr()[np.nanargmin(slopes)]
    expected = f"demand at node {node}: −{-np.nanmin(slopes):.3g} m per L/s"
    assert expected in page.inner_text("#influence")


def test_a_morris_report(open_report, analysis):
    page = open_report(analysis("morris"), "--design", "pnl2000")
    with h5py.File(analysis("morris")) as file:
        effect = file["designs/pnl2000/mu_star"][2, 0].max()
    assert f"mean effect is {effect:.3g} m" in page.inner_text(".headline")


def test_groups_of_inputs_and_unsolved_samples_in_an_analysis(open_report, make, root):
    study = root / "studies/pvc-roughness/study.toml"
    page = open_report(make("groups", "sensitivity", study, "--samples", 64, "--set", OVERFLOWING))
    assert "left out, because they could not be solved" in page.inner_text(".warning")
    names = [row[0] for row in rows_of(page, "table[data-name=ranking]")]
    assert "growth population.method, population.growth_factor" in names


def test_awkward_names_stay_text_in_a_study_without_years(open_report, awkward, awkward_names):
    design, ids = awkward_names
    page = open_report(awkward)
    assert page.inner_text("h1") == "</title><script>alert(2)</script>"
    assert page.inner_text(".card .name") == design
    assert page.locator("script").count() == 2
    assert page.locator("b, .card i").count() == 0
    assert rows_of(page, "#map-worst")[0][0] == ids[-1]
    page.fill("#map-find", ids[0])
    assert page.inner_text("#map-tip strong") == f"Node {ids[0]}"

    assert page.is_hidden("#map-year")
    assert not re.search(r"\bin 0\b", page.inner_text("main"))
    assert "no coordinates" in page.inner_text("#map-note")
    assert "cut off from every source" in page.inner_text(".card")
    choose(page, "Cut off from every source", check="cut_off")
    assert [row[0] for row in rows_of(page, "#map-worst")] == [ids[-1]]


def test_many_designs_with_prices(open_report, headroom, barauna_study):
    shutil.copy(barauna_study.with_name("barauna.inp"), headroom.folder)
    study = barauna_study.read_text(encoding="utf-8")
    grid = "".join(
        f"grid.diameters_mm.{pipe} = [53.4, 108.4, 156.4]\n" for pipe in ("2-3", "5-4", "7-13")
    )
    study = study.replace('network = "barauna.inp"\n', f'network = "barauna.inp"\n{grid}', 1)
    headroom.write("study.toml", study)
    headroom("run", "study.toml", "--samples", 256, "-o", "out.h5")
    page = open_report(headroom.folder / "out.h5", "--target", 0.7)
    with h5py.File(headroom.folder / "out.h5") as file:
        designs = {
            group.attrs["name"]: (group.attrs["cost"], group["p_compliant"][:].min())
            for group in file["designs"].values()
        }
    meeting = {name: cost for name, (cost, chance) in designs.items() if chance >= 0.7}
    cheapest = min(meeting, key=meeting.get)
    assert f"Of the 29 designs, {len(meeting)} have" in page.inner_text(".headline")
    assert f"“{cheapest}”, at R$\xa0{meeting[cheapest]:,.0f}." in page.inner_text("#answer")
    assert page.locator(".card").count() == 6
    assert len(rows_of(page, "table[data-name^=compliance]")) == 29
    unbeaten = {
        name
        for name, own in designs.items()
        if not any(
            other != own and other[0] <= own[0] and other[1] >= own[1] for other in designs.values()
        )
    }
    assert {row[0] for row in rows_of(page, "table[data-name^=unbeaten]")} == unbeaten


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_an_unfinished_run_says_so(open_report, binary, barauna_study, tmp_path, ending):
    """A run that is stopped has its samples in the file; one that is killed has only statistics."""
    path = tmp_path / "out.h5"

    def samples_done():
        if not path.exists():
            return 0
        with h5py.File(path, locking=False) as file:
            return file.attrs["samples_done"]

    flags = ["--samples", "10000000", "--checkpoint-every", "0.1", "--threads", "1", "--quiet"]
    with subprocess.Popen([binary, "run", barauna_study, *flags, "-o", path]) as run:
        while run.poll() is None and samples_done() == 0:
            time.sleep(0.05)
        run.send_signal(ending)
    page = open_report(path, "--design", "pnl2000")
    assert f"unfinished: {samples_done():,} of its 10,000,000" in page.inner_text(".warning")
    assert page.locator("figure[data-name=convergence]").count() == (ending == signal.SIGTERM)


def test_unsolved_samples_are_named(open_report, headroom, barauna_study):
    headroom("run", barauna_study, "--samples", 200, "--set", OVERFLOWING, "-o", "out.h5")
    with h5py.File(headroom.folder / "out.h5") as file:
        unsolved = np.flatnonzero(file["inputs/roughness.0.bore_factor"][:] < 1)
    page = open_report(headroom.folder / "out.h5", "--design", "pnl2000")
    assert f"{len(unsolved)} samples could not be solved" in page.inner_text(".card")
    assert rows_of(page, "table[data-name=unsolved]")[0][2] == ", ".join(map(str, unsolved[:5]))
    _, *replay = shlex.split(page.inner_text("#trust pre"))
    headroom(*replay)
    assert (headroom.folder / "case.inp").exists()


def test_an_extended_run_with_a_fire_is_explained(open_report, make, root):
    study = root / "studies/pumped-town/study.toml"
    results = make("pumped", "run", study, "--samples", 200)
    page = open_report(results, "--design", "as-built")
    with h5py.File(results) as file:
        hours = file["designs/as-built/hours_out_of_compliance_h"][-1].mean()
    text = page.inner_text("#designs")
    assert f"time out of compliance is {hours:.2f} h" in text
    assert "the time of the fire" in text
    page.fill("#map-find", "Assist")
    assert page.inner_text("#map-tip strong") == "Pump Assist"
    choose(page, "larger-hill-mains", design="larger-hill-mains")


def test_a_city_stays_small_and_usable(open_report, headroom, shared, tmp_path):
    headroom.write(
        "study.toml",
        f"""
        study = {{ samples = 32, years = [2025, 2045] }}
        design = [{{ network = "{shared / "networks/hub-bwsn-network-2.inp"}" }}]
        population.growth_per_year = 0.01
        demand.factor = {{ dist = "uniform", min = 0.8, max = 1.4 }}
        compliance = {{ standard = "nbr12218-2017", min_pressure_m = 30 }}
        """,
    )
    headroom("run", "study.toml", "-o", "out.h5")
    page = open_report(tmp_path / "out.h5")
    assert (tmp_path / "report.html").stat().st_size < 25_000_000
    choose(page, "2025 · Pressure below 30 m", year="2025", check="min_pressure")
    assert "of the 12,527 nodes" in page.inner_text("#map-count")
    whole = drawing(page)
    node = rows_of(page, "#map-worst")[0][0]
    page.click("#map-worst button")
    assert page.inner_text("#map-tip strong") == f"Node {node}"
    assert drawing(page) != whole
