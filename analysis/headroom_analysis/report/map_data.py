"""The data behind the interactive map, packed small enough for a city's network."""

import base64
import json
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .. import figures, risk
from ..checks import exempt
from ..figures.map import scale_units
from ..findings import Verdict, is_source
from ..language import Language
from ..layout import Layout, layout_of, link_ends
from ..units import unit_of
from .blocks import Block, Map, Picture, Section, Subject, Text
from .designs import pressure_notes

# With the rest of the page, this keeps a report under the 25 MB that mail systems accept.
_MOST_BYTES = 16_000_000
_SPARE_BYTES = 1_000_000  # below this, the map also offers designs that are not described in full
_MOST_DESIGNS = 15
_GRID = 1_000_000  # positions are whole numbers up to this


def packed(contents: object) -> str:
    text = json.dumps(contents, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def rounded(values: NDArray[np.float64], decimals: int) -> list[float | None]:
    return [round(each, decimals) if abs(each) < np.inf else None for each in values.tolist()]


def shown_values(values: xr.DataArray) -> NDArray[np.float64]:
    """Of a dataset whose name ends in its unit."""
    return np.asarray(unit_of(str(values.name))(values.values))


def _permille(chances: NDArray[np.float64]) -> list[float]:
    """Chances in thousandths. 0.5 stands for any under one of them, and 999.5 likewise."""
    chances = np.nan_to_num(chances)
    whole = np.array([round(round(100 * each, 1) * 10) for each in chances.tolist()], dtype=float)
    whole[(chances > 0) & (chances < 0.001)] = 0.5
    whole[(chances < 1) & (chances > 0.999)] = 999.5
    return [int(each) if each.is_integer() else each for each in whole.tolist()]


def _devices(data: xr.Dataset, say: Language) -> dict[int, str]:
    """What to call each link that is not a pipe."""
    kinds = data["link_kind"].values.tolist() if "link_kind" in data else []
    return {
        link: say("map.pump" if kind == "pump" else "map.valve")
        for link, kind in enumerate(kinds)
        if kind != "pipe"
    }


def _floors(data: xr.Dataset, points: NDArray[np.int64], say: Language) -> list[tuple[str, float]]:
    """The name of each floor of a building, and its height on the map."""
    if "node_floor" not in data:
        return []
    heights = pd.Series(points[:, 1], data["node_floor"].values).groupby(level=0).median()
    names = [say("map.floor", floor=say.number(floor)) for floor in heights.index]
    return list(zip(names, heights.tolist(), strict=True))


def _note_on(layout: Layout, kind: str, say: Language) -> str:
    if layout.schematic:
        return say("map.riser" if kind == "building" else "map.schematic")
    if layout.scale is None:
        return say("map.no_scale")
    return say("map.rough_scale") if layout.scale.is_rough else ""


def geometry_of(data: xr.Dataset, say: Language) -> dict[str, Any]:
    layout = layout_of(data)
    corner, far = layout.bounds
    step = (float((far - corner).max()) or 1) / _GRID

    def on_grid(places: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.asarray(np.round((places - corner) / step), dtype=np.int64)

    points, kind = on_grid(layout.points), data.attrs["kind"]
    scale = layout.scale
    return {
        "ids": {scope: data[scope].values.tolist() for scope in ("node", "link")},
        "nouns": {scope: say(f"{kind}.{scope}") for scope in ("node", "link")},
        "failing": {scope: say.words[kind][f"{scope}s_failing"] for scope in ("node", "link")},
        "devices": _devices(data, say),
        "floors": _floors(data, points, say),
        "points": points.tolist(),
        "ends": link_ends(data).tolist(),
        "bends": {
            link: on_grid(line[1:-1]).tolist()
            for link, line in enumerate(layout.lines)
            if len(line) > 2
        },
        "extent": np.maximum(on_grid(far), 1).tolist(),
        "scale": scale
        and {"metres": scale.metres * step, "rough": scale.is_rough, "units": scale_units()},
        "sources": np.flatnonzero(is_source(data)).tolist(),
        "fixed": {
            "node": rounded(shown_values(data["node_elevation_m"]), 1),
            "link": rounded(shown_values(data["link_diameter_mm"]), 1),
        },
        "note": _note_on(layout, kind, say),
    }


def _frame(data: xr.Dataset, year: int) -> dict[str, Any]:
    """One year: the chances for each layer, and the 5%, 50% and 95% values at each element."""
    chances = {
        name: data[layer.dataset].sel(year=year).values
        for name, layer in risk.layers_of(data).items()
    }
    levels = {"year": year, "quantile": [0.05, 0.5, 0.95]}
    return {
        "permille": {name: _permille(values) for name, values in chances.items()},
        "classes": {
            name: "".join(map(str, risk.classes_of(values))) for name, values in chances.items()
        },
        "spread": {
            "node": [
                rounded(row, 1) for row in shown_values(data["pressure_quantile_m"].sel(levels))
            ],
            "link": [
                rounded(row, 2) for row in shown_values(data["velocity_quantile_m_s"].sel(levels))
            ],
        },
    }


def packed_years(
    frame_of: Callable[[int], object], years: list[int], worst: int, designs: int, taken: int
) -> dict[int, str]:
    """As many years as a design's share of the page holds, evenly spread, and always its worst."""
    frames = {worst: packed(frame_of(worst))}
    room = (_MOST_BYTES // designs - taken) // len(frames[worst]) - 1
    for position in np.linspace(0, len(years) - 1, np.clip(room, 0, len(years))).round():
        if (year := years[int(position)]) not in frames:
            frames[year] = packed(frame_of(year))
    return frames


def _first_years(subject: Subject, design: str) -> NDArray[np.float64] | None:
    """None unless the study has several years, and a node fails in one of them."""
    data = subject.results[design]
    if len(subject.results.years) < 2 or "node_first_failing_year" not in data:
        return None
    first = data["node_first_failing_year"].values
    return first if np.isfinite(first).any() else None


def _design(subject: Subject, verdict: Verdict) -> dict[str, Any]:
    say, data = subject.say, subject.results[verdict.design]
    years, worst = verdict.years, verdict.years[verdict.worst]
    shapes = geometry_of(data, say)
    shapes["exempt"] = {
        scope: dict.fromkeys(np.flatnonzero(exempt(data, scope)).tolist(), 1)
        for scope in ("node", "link")
    }
    key = {
        "key": risk.class_names(say),
        "heading": say("map.chance"),
        "caption": say("map.caption"),
    }
    layers: list[dict[str, Any]] = [
        {"name": layer.name, "scope": layer.scope, "title": layer.title(say), **key}
        for layer in risk.layers_of(data).values()
    ]
    if (first := _first_years(subject, verdict.design)) is not None:
        classes, names = risk.year_classes(first, years, say)
        shapes["firstYears"] = np.nan_to_num(first).astype(int).tolist()
        shapes["classes"] = {"first_year": "".join(map(str, classes))}
        texts = {"title": say("first_year.title"), "caption": say("first_year.caption")}
        layers.append(
            {"name": "first_year", "scope": "node", "ofAllYears": True, "key": names, **texts}
        )
    geometry = packed(shapes)
    frames = packed_years(partial(_frame, data), years, worst, len(subject.shown), len(geometry))
    return {
        "name": verdict.design,
        "geometry": geometry,
        "frames": frames,
        "year": worst,
        "layer": risk.telling_layer(data, worst),
        "layers": layers,
    }


def _first_failures(subject: Subject) -> list[Block]:
    """Of the best network in which any node fails. The map above offers the others."""
    for verdict in subject.shown:
        is_network = subject.results[verdict.design].attrs["kind"] == "network"
        if is_network and _first_years(subject, verdict.design) is not None:
            say, results = subject.say, subject.results
            draw = partial(figures.first_failure_map, results, design=verdict.design, lang=say.code)
            return [Picture("first-failing-year", draw, say("first_year.caption"))]
    return []


def failure_map(subject: Subject) -> Section:
    say, results = subject.say, subject.results
    designs = [_design(subject, verdict) for verdict in subject.shown]
    thinned = any(len(design["frames"]) < len(results.years) for design in designs)
    for verdict in subject.verdicts:
        if len(designs) >= _MOST_DESIGNS or len(json.dumps(designs)) > _SPARE_BYTES:
            break
        if verdict not in subject.shown:
            designs.append(_design(subject, verdict))
    data = {
        "designs": designs,
        "colours": risk.COLOURS,
        "plain": risk.PLAIN,
        "words": {
            **say.words["map"],
            "exempt": say("card.exempt", place="").strip(),
            "range": say.words["format"]["range"],
            "first_year": say("first_year.title"),
            "first_count": say.words["first_year"]["count"],
        },
        "units": {
            name.partition("_")[0]: unit_of(name).symbol
            for name in ("pressure_m", "elevation_m", "velocity_m_s", "bore_mm")
        },
    }
    draw = partial(figures.failure_map, results, design=subject.shown[0].design, lang=say.code)
    blocks: list[Block] = [Map(data, Picture("map", draw, ""))]
    if notes := pressure_notes(subject) + [say("map.thinned")] * thinned:
        blocks.append(Text(" ".join(notes), "note"))
    return Section("map", say("section.map"), blocks + _first_failures(subject))
