"""What the study assumed."""

import tomllib
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..language import NO_VALUE, Language
from ..notes import notes_of
from ..results import Results
from ..units import as_written, shown_settings, unit_of
from .blocks import Block, Bullets, Cell, Section, Table, folded

_MOST_ITEMS = 12
_MOST_ROWS = 80
_MOST_BORES = 16
_ABOUT_A_PRESET = ("source", "evidence", "warning")
_WORKED_ON = ("pipes", "links", "pumps", "valves", "tanks", "table")
_SHOWN_ELSEWHERE = ("study", "design")


def _is_distribution(value: Any) -> bool:
    return isinstance(value, dict) and "dist" in map(str.lower, value)


def _listed(items: list[str]) -> str:
    return "; ".join(items[:_MOST_ITEMS]) + ("; …" if len(items) > _MOST_ITEMS else "")


def _parameter(key: str, say: Language) -> str:
    metric, unit = as_written(key)
    return say.labelled(say.term("parameters", metric), unit)


def _in_words(value: Any, say: Language) -> str:
    if _is_distribution(value):
        keys = {key.lower(): each for key, each in value.items()}
        family = say.term("distributions", str(keys.pop("dist")).lower())
        parts = [f"{_parameter(key, say)} {_in_words(keys[key], say)}".strip() for key in keys]
        return f"{family}: {_listed(parts)}"
    if isinstance(value, dict):
        return _listed(
            [f"{say.term('selectors', key)} = {_nested(each, say)}" for key, each in value.items()]
        )
    if isinstance(value, list):
        return _listed([_nested(each, say) for each in value])
    if isinstance(value, bool):
        return say("format.yes" if value else "format.no")
    if isinstance(value, int) and 1000 <= value <= 9999:
        return str(value)  # it may be a year
    return say.number(value) if isinstance(value, int | float) else say.phrase(str(value))


def _nested(value: Any, say: Language) -> str:
    words = _in_words(value, say)
    return f"({words})" if isinstance(value, dict | list) else words


def tables_of(results: Results, name: str) -> list[dict[str, Any]]:
    """The study's tables of that name, be it written [name] or [[name]]."""
    try:
        found = [each for key, each in results.study.items() if key.lower() == name]
    except ValueError:
        return []
    return [table for each in found for table in (each if isinstance(each, list) else [each])]


def _with_preset(rule: dict[str, Any], results: Results) -> dict[str, Any]:
    """A roughness rule, with the values that it takes from its preset."""
    own = {key.lower(): value for key, value in rule.items()}
    displaced = [as_written(key)[0] for key in own]
    if str(own.get("start")).lower() == "model":
        displaced.append("new_mm")
    if {"c_by_age", "roughness_by_age_mm"} & set(displaced):
        displaced += ["new_mm", "growth_mm_per_year"]
    name = str(own.get("preset")).lower()
    for file in results.files[1:]:
        if file.path.lower() in (name, f"builtin:ageing/{name}.toml"):
            preset = tomllib.loads(file.text)
            kept = [key for key in preset if key.lower() not in (*displaced, *_ABOUT_A_PRESET)]
            return own | {key: preset[key] for key in kept}
    return rule


def _settings(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Each value under `path`. A table of plain values, such as a census, counts as one."""
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        value = {str(position): each for position, each in enumerate(value)}
    is_heading = "." not in path or path.rpartition(".")[2].isdigit()
    if (
        isinstance(value, dict)
        and not _is_distribution(value)
        and (is_heading or any(isinstance(each, dict) for each in value.values()))
    ):
        for key, each in value.items():
            yield from _settings(each, f"{path}.{key}")
    else:
        yield path, value


def _in_units(tables: Any, say: Language) -> Any:
    known = {key.rpartition(".")[2] for key in say.words["settings"]}
    return shown_settings(tables, known | say.words["parameters"].keys())


def _work(work: Any, say: Language) -> str:
    """One table of a design's works, or the name of a file of them."""
    if not isinstance(work, dict):
        return _in_words(work, say)
    keys = {key.lower(): value for key, value in work.items()}
    plain = [keys.pop(key) for key in ("name", "year", "action", *_WORKED_ON) if key in keys]
    parts = [_in_words(value, say) for value in plain]
    for key, value in keys.items():
        has_own_words = f"works.{as_written(key)[0]}" in say.words["settings"]
        parts.append(f"{say.setting('works.' * has_own_words + key)}: {_in_words(value, say)}")
    return " · ".join(parts)


def _defined(results: Results, say: Language) -> Table:
    rows: list[list[Cell | str]] = []
    for design in _in_units(tables_of(results, "design"), say):
        keys = {key.lower(): value for key, value in design.items()}
        name = keys.pop("name", NO_VALUE)
        works = keys.pop("works", [])
        works = works if isinstance(works, list) else [works]
        lines = [f"{say.setting(f'design.{key}')}: {_in_words(keys[key], say)}" for key in keys]
        lines = [line.removeprefix("design.") for line in lines]
        lines += [f"{say.setting('works')}: {_work(work, say)}" for work in works[:_MOST_ITEMS]]
        lines += ["…"] * (len(works) > _MOST_ITEMS)
        rows.append([str(name), Cell("\n".join(lines), style="lines")])
    headings = [say("table.design"), say("table.definition")]
    return Table("designs", headings, rows, caption=say("caption.defined"))


def _bores(results: Results, designs: list[str], say: Language) -> list[Block]:
    """What each design is built of, if the sizes are few enough to list."""
    if any("link_length_m" not in results[name] for name in designs):
        return []
    length_unit, bore_unit = unit_of("length_m"), unit_of("diameter_mm")
    lengths = {
        name: pd.Series(
            length_unit(data["link_length_m"].values),
            bore_unit(data["link_diameter_mm"].values).round(1),
        )
        .dropna()
        .groupby(level=0)
        .sum()
        for name, data in ((name, results[name]) for name in designs)
    }
    table = pd.DataFrame(lengths).sort_index()
    if not 0 < len(table) <= _MOST_BORES:
        return []
    rows: list[list[Cell | str]] = [
        [say.number(bore), *(say.number(length, 0) for length in row)]
        for bore, row in zip(table.index, table.to_numpy(), strict=True)
    ]
    numeric = range(1, 1 + len(designs))
    headings = [bore_unit.label(say("table.bore")), *designs]
    return [Table("bores", headings, rows, numeric, say("caption.bores", unit=length_unit.symbol))]


def _assumed(results: Results, say: Language) -> list[Block]:
    try:
        study = {name.lower(): contents for name, contents in results.study.items()}
        study["roughness"] = [
            _with_preset(rule, results) for rule in tables_of(results, "roughness")
        ]
    except ValueError:
        return []  # the program reads TOML more leniently; the file itself is shown below
    rows: list[list[Cell | str]] = [
        [
            Cell(say.setting(path), path),
            Cell(_in_words(value, say), style="uncertain" if _is_distribution(value) else ""),
        ]
        for name, contents in _in_units(study, say).items()
        for path, value in _settings(contents, name)
        if contents and name not in _SHOWN_ELSEWHERE
    ]
    headings = [say("table.quantity"), say("table.assumed")]
    table = Table("assumptions", headings, rows, caption=say("about.spreads"))
    assumed = folded(table, _MOST_ROWS, say) if rows else []
    return assumed + folded(_defined(results, say), _MOST_ITEMS, say)


def assumptions(results: Results, designs: list[str], say: Language) -> Section:
    holders: dict[str, list[str]] = {}
    for design in designs:
        for note in notes_of(results[design].attrs):
            holders.setdefault(say.note(note), []).append(design)
    notes = [
        note if len(names) == len(designs) else f"{', '.join(names)}: {note}"
        for note, names in holders.items()
    ]
    notes.append(say("about.not_modelled"))
    if any(file.path.startswith("builtin:standards/") for file in results.files):
        notes.append(say("about.standards"))
    blocks = [Bullets(notes), *_assumed(results, say), *_bores(results, designs, say)]
    return Section("assumptions", say("section.assumptions"), blocks)
