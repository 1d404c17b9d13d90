"""Words and numbers in the reader's language.

The words are in languages/CODE.toml, to whose tables each languages/TOPIC.CODE.toml adds.
"""

import math
import re
import tomllib
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from .checks import Check
from .notes import Note
from .units import Unit, as_written, quantity_name, shown_text, unit_of

LANGUAGES = ("en", "es", "pt-BR")
NO_VALUE = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNIT = re.compile(r" \([^()]*\)")

_FACT = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_MOST_NAMED = 8


def language_code(name: str) -> str:
    """Takes the usual spellings, such as pt, pt_BR and en-GB."""
    for code in LANGUAGES:
        if re.split("[-_]", name.lower())[0] == code[:2]:
            return code
    raise ValueError(f'there is no language "{name}"; there are {", ".join(LANGUAGES)}')


@cache
def language(name: str) -> "Language":
    return Language(language_code(name))


def _read(name: str) -> dict[str, Any]:
    source = resources.files(__package__) / "languages" / f"{name}.toml"
    return tomllib.loads(source.read_text(encoding="utf-8"))


def _words(code: str) -> dict[str, Any]:
    words = _read(code)
    folder = resources.files(__package__) / "languages"
    for name in sorted(file.name for file in folder.iterdir()):
        if name.endswith(f".{code}.toml"):
            for table, texts in _read(name.removesuffix(".toml")).items():
                words.setdefault(table, {}).update(texts)
    return words


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self.words: dict[str, Any] = _words(code)
        marks = self.words["format"]
        self._marks = str.maketrans({".": marks["decimal"], ",": marks["thousands"], "-": "−"})
        self.decimal_comma: bool = marks["decimal"] == ","
        self._phrases: dict[str, str] = _read("names") | self.words["phrases"]

    def __call__(self, key: str, /, **values: object) -> str:
        """The text at "table.name", filled in. A value `count` picks between `one` and `many`."""
        table, name = key.split(".")
        text = self.words[table][name]
        if isinstance(count := values.get("count"), int):
            text = text if isinstance(text, str) else text["one" if count == 1 else "many"]
            values["count"] = self.number(count, 0)
        return str(text).format(**values)

    def term(self, table: str, name: str) -> str:
        """The words for a name in the result file. One that is unknown stays as it is."""
        return str(self.words[table].get(name, name))

    def setting(self, path: str) -> str:
        """The words for a key of the study file, such as roughness.0.new_mm."""
        keys = [key for key in path.split(".") if not key.isdigit() and key != "all"]
        for first in range(len(keys)):
            for last in range(len(keys), first, -1):
                metric, unit = as_written(".".join(keys[first:last]).lower())
                if words := self.words["settings"].get(metric):
                    return " ".join([self.labelled(words, unit), *keys[last:]])
        return path

    def labelled(self, text: str, unit: Unit) -> str:
        """As `Unit.label`, with a unit that has a word in it, such as gal/year, translated."""
        return unit.label(text).replace(f"({unit.symbol})", f"({self.phrase(unit.symbol)})")

    def input_names(self, paths: list[str]) -> list[str]:
        """As `setting` without units. Inputs that would read the same also name their tables."""
        names = [_UNIT.sub("", self.setting(path)) if "." in path else path for path in paths]
        return [
            name if names.count(name) == 1 else f"{name} [{path.rpartition('.')[0]}]"
            for name, path in zip(names, paths, strict=True)
        ]

    def phrase(self, word: str) -> str:
        """A word of the study file, or a preset's source. One that is unknown stays as it is."""
        return self._phrases.get(word, word)

    def note(self, note: Note) -> str:
        """Words one of the program's notes from its key and facts, or else gives its English."""
        symbols = {unit_of(name, "us").symbol for name in note.facts}
        of_pressure = "psi" in symbols and "ft" not in symbols
        text = self.words["notes"].get(note.key)
        if text is None or not {name for name, _ in _FACT.findall(text)} <= note.facts.keys():
            return shown_text(note.english, of_pressure)
        text = _FACT.sub(lambda slot: self._fact(note.facts[slot[1]], slot[2] or ""), text)
        return self.with_units(text, of_pressure)

    def failure(self, check: Check) -> str:
        """Such as "pressure below 10 m"."""
        if check.name not in self.words["failures"]:
            return shown_text(check.description, "pressure" in check.name)
        limit = self("limit.own")
        if check.limit is not None:
            limit = self._limit(check.name, check.limit, check.limit_units)
            if check.limit_is_uncertain:
                limit = self("limit.about", limit=limit)
            if check.limit_varies:
                limit = self("limit.or_own", limit=limit)
        return self(f"failures.{check.name}", limit=limit)

    def failure_title(self, check: Check) -> str:
        """As `failure`, with a capital."""
        text = self.failure(check)
        return text[:1].upper() + text[1:]

    def _limit(self, check: str, value: float, unit: str) -> str:
        if (value, unit) == (1, "days"):
            return self("limit.one_day")
        if (name := quantity_name(check, unit)) != check:
            return self.quantity(value, name)
        return f"{self.number(value)} {self.phrase(unit)}".strip()

    def _fact(self, value: float | str | list[str] | None, form: str) -> str:
        if isinstance(value, list) and form == "either":
            *others, last = map(self.phrase, value)
            return self("format.or", first=", ".join(others), last=last) if others else last
        if isinstance(value, list):
            return self.some([self._fact(each, form) for each in value])
        if isinstance(value, str):
            return self.phrase(value) if form == "phrase" else value
        if value is None:
            return NO_VALUE
        if form == "d":
            return f"{value:.0f}"
        if form == "%":
            return self.percent(value)
        return self.number(value, int(form[1:-1]) if form.endswith("f") else None)

    def some(self, names: list[str], most: int = _MOST_NAMED) -> str:
        """Such as "a, b and 40 more"."""
        first = ", ".join(names[:most])
        more = len(names) - most
        return self("format.and_more", first=first, count=more) if more > 0 else first

    def number(self, value: float, decimals: int | None = None) -> str:
        """Without `decimals`, up to six significant digits, and all of a whole number."""
        if not math.isfinite(value):
            return NO_VALUE
        if decimals is None:
            if 0 < abs(value) < 1e-4:
                digits, exponent = f"{value:.5e}".split("e")
                power = str(int(exponent)).translate(_SUPERSCRIPT)
                return f"{self.number(float(digits))} × 10{power}"
            digits = np.format_float_positional(value, 6, fractional=False, trim="-")
            decimals = len(digits.partition(".")[2])
        return f"{value:z,.{decimals}f}".translate(self._marks)

    def percent(self, chance: float, target: float | None = None) -> str:
        """Never rounded to 0%, to 100% or to the `target`, which would tell another story."""
        if not math.isfinite(chance):
            return NO_VALUE
        if chance in (0, 1):
            return f"{chance:.0%}"
        if chance < 0.001:
            return f"<{self.number(0.1)}%"
        if chance > 0.999 >= (target or 0):
            return f">{self.number(99.9)}%"
        decimals = 1
        while chance != round(chance, decimals + 2) in (1, target):
            decimals += 1
        return f"{self.number(100 * chance, decimals)}%"

    def exact_percent(self, chance: float) -> str:
        return f"{self.number(100 * chance)}%"

    def quantity(self, metric: float, name: str, decimals: int | None = None) -> str:
        """Such as "35 psi" for 24.6 and "pressure_m", in the units that are shown."""
        unit = unit_of(name)
        value = unit(float(metric))
        if decimals is None and unit.size != 1:
            value = float(f"{value:.4g}")
        return f"{self.number(value, decimals)} {unit.symbol}"

    def with_units(self, text: str, of_pressure: bool = False) -> str:
        """A sentence of this language, with its metric quantities in the units that are shown."""
        marks = self.words["format"]
        return shown_text(text, of_pressure, marks["decimal"], marks["thousands"])

    def money(self, amount: float | None, currency: str) -> str:
        if amount is None:
            return NO_VALUE
        return f"{currency}\N{NO-BREAK SPACE}{self.number(amount, 0)}".strip()

    def date(self, iso: str) -> str:
        day = datetime.fromisoformat(iso)
        month = self.words["format"]["months"][day.month - 1]
        return self("format.date", day=day.day, month=month, year=day.year)

    def series(self, items: Iterable[str]) -> str:
        """Such as "a, b and c"."""
        *others, final = items
        return self("format.and", first=", ".join(others), last=final) if others else final

    def when(self, year: int) -> str:
        """Such as " in 2038", with its space; nothing for the year of a study without years."""
        return self("format.when", year=year) if year else ""
