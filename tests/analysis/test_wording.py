"""Verdicts, and words and numbers in each language."""

import re
import shutil

import numpy as np
import pytest
import tomllib
from headroom_analysis import load, write_report
from headroom_analysis.checks import Check, checks_of
from headroom_analysis.findings import Verdict
from headroom_analysis.language import LANGUAGES, language
from headroom_analysis.notes import Note, notes_of

TRANSLATIONS = [code for code in LANGUAGES if code != "en"]


def verdict(*chances, margin=0.001):
    chance = np.array(chances)
    years = list(range(2020, 2020 + len(chances)))
    return Verdict("a", 0.95, years, chance, chance - margin, chance + margin, 0 * chance, None)


@pytest.mark.parametrize(
    ("chances", "status", "first_miss", "worst"),
    [
        ((1, 1, 1), "meets", None, 2),
        ((0.99, 0.9, 0.8), "misses", 1, 2),
        ((0.9, 0.99), "misses", 0, 0),  # a shrinking town
        ((1, 0.95), "close", None, 1),
        ((1, 0.9495), "close", 1, 1),
        ((0.9495, 0.5), "misses", 0, 1),
    ],
)
def test_verdicts(chances, status, first_miss, worst):
    found = verdict(*chances)
    assert (found.status, found.first_miss, found.worst) == (status, first_miss, worst)


@pytest.mark.parametrize(
    ("chance", "english", "portuguese"),
    [
        (0, "0%", "0%"),
        (1e-6, "<0.1%", "<0,1%"),
        (0.8432, "84.3%", "84,3%"),
        (0.9497, "94.97%", "94,97%"),
        (0.95, "95.0%", "95,0%"),
        (0.99996, ">99.9%", ">99,9%"),
        (1, "100%", "100%"),
    ],
)
def test_a_chance_is_never_rounded_to_another_story(chance, english, portuguese):
    found = [language(code).percent(chance, 0.95) for code in ("en", "pt-BR")]
    assert found == [english, portuguese]


def test_a_strict_target_gets_its_digits():
    assert language("en").percent(0.9997, 0.9999) == "99.97%"
    assert language("en").percent(0.99995, 0.9999) == "99.995%"


def test_numbers_in_portuguese():
    say = language("pt_br")
    assert say.money(102482.67, "R$") == "R$\N{NO-BREAK SPACE}102.483"
    assert [say.number(x) for x in (-0.5, 12345678, 1.01e-6)] == [
        "−0,5",
        "12.345.678",
        "1,01 × 10⁻⁶",
    ]
    assert say.number(-0.01, 1) == "0,0"
    fast = Check("max_velocity", "link", True, "", 3.5, "m/s", limit_is_uncertain=True)
    assert say.failure(fast) == "velocidade acima de cerca de 3,5 m/s"
    fire = Note("", "fire_at", {"flow_l_s": 7.5, "node": "1.2", "probability": 0.25})
    assert say.note(fire) == "Um incêndio consome 7,5 L/s no nó 1.2, com probabilidade 0,25."


def test_numbers_in_spanish():
    say = language("es-MX")
    assert say.number(12345.5) == "12\N{NO-BREAK SPACE}345,5"
    low = Check("min_pressure", "node", True, "", 12.5, "m")
    assert say.failure(low) == "presión por debajo de 12,5 m"


def slots(code, tables):
    return {
        (table, key): set(re.findall(r"\{(\w+)[:}]", str(text)))
        for table, texts in language(code).words.items()
        if table in tables
        for key, text in texts.items()
    }


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_every_language_has_the_same_keys_and_slots(code):
    programs = {"phrases", "notes"}  # whose English is the program's own
    tables = {*language("en").words, *language(code).words} - programs
    assert slots(code, tables) == slots("en", tables)
    assert slots(code, programs) == slots(TRANSLATIONS[0], programs)


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_what_ships_is_translated(root, code):
    say = language(code)
    fixtures = tomllib.loads((root / "configs/building/fixtures.toml").read_text(encoding="utf-8"))
    assert set(fixtures) <= set(say.words["fixtures"])
    for path in [*root.glob("configs/ageing/*.toml"), *root.glob("configs/breaks/*.toml")]:
        preset = tomllib.loads(path.read_text(encoding="utf-8"))
        for text in (preset["source"], preset["evidence"]):
            assert say.phrase(text) != text
        if "warning" in preset:
            assert say.phrase(preset["warning"]) != preset["warning"]


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_the_notes_and_checks_of_every_shipped_study_are_translated(root, make, code):
    say = language(code)
    english = re.compile(r"\b(?:the|of|and|at|with|below|above|is|are|each|than)\b")
    for study in sorted(root.glob("studies/*/study.toml")):
        with load(make(study.parent.name + "-brief", "run", study, "--samples", 8)) as results:
            for data in map(results.__getitem__, results.designs[:2]):
                checks = checks_of(data).values()
                notes = notes_of(data.attrs) + notes_of(data.attrs, "warnings")
                for text in [*map(say.note, notes), *map(say.failure, checks)]:
                    assert not english.search(text), study
                assert set(data.attrs["metrics"][2:]) <= set(say.words["metrics"]), study
            assert [name for name in results.inputs if say.setting(name) == name] == [], study


OVERFLOWING = ("roughness.bore_factor", "min = 1e-200, max = 2e-200")


@pytest.mark.parametrize(
    ("command", "key", "factor", "opening"),
    [
        (
            "run",
            "demand.factor",
            "min = 0.1, max = 0.2",
            "is too close to call: its chance of complying is about 100%",
        ),
        ("run", *OVERFLOWING, "16 samples could not be solved"),
        ("sensitivity", *OVERFLOWING, "could be solved, so there is nothing to rank"),
    ],
)
def test_a_report_claims_no_more_than_its_samples_show(
    headroom, root, command, key, factor, opening
):
    shutil.copy(root / "studies/barauna/barauna.inp", headroom.folder)
    headroom.write(
        "study.toml",
        f"""
        design = [{{ network = "barauna.inp" }}]
        {key} = {{ dist = "uniform", {factor} }}
        compliance.min_pressure_m = 10
        """,
    )
    headroom(command, "study.toml", "--samples", 16, "-o", "out.h5")
    with load(headroom.folder / "out.h5") as results:
        write_report(results, headroom.folder / "out.html")
    assert opening in (headroom.folder / "out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_every_key_of_the_shipped_studies_has_words(root, code):
    say = language(code)
    for path in root.glob("studies/*/study.toml"):
        study = tomllib.loads(path.read_text(encoding="utf-8"))
        for name in study.keys() - {"study", "design"}:
            tables = study[name] if isinstance(study[name], list) else [study[name]]
            keys = {f"{name}.{key}" for table in tables for key in table}
            keys -= {"compliance.network", "compliance.building"}  # which only hold others
            assert [key for key in keys if say.setting(key) == key] == [], path
    assert say.setting("roughness.0.growth_in_per_year")[-8:] in ("(in/año)", "(in/ano)")
