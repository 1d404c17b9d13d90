"""Maps as still figures: the chance of failing, the first failing year, and what all share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from .. import risk
from ..errors import ResultFileError, UnknownNameError
from ..findings import choose_design, choose_year, is_source
from ..language import Language, language
from ..layout import Floats, Layout, Scale, layout_of, point_along
from ..output import AnyPath
from ..results import Results
from ..units import unit_of
from . import style

_MOST_LABELS = 40
_LETTER_PT, _LINE_PT = 5.8, 11  # the room that a name takes


@dataclass(frozen=True)
class Colouring:
    scope: str  # "node" or "link"
    classes: NDArray[np.intp]  # of each element; the higher are drawn larger
    colours: tuple[str, ...]  # of each class
    names: list[str]  # of each class; one without is left out of the key
    heading: str = ""  # of the key
    labelled: Sequence[int] = ()  # elements that are named even in a large model


def failure_map(
    results: Results,
    path: AnyPath | None = None,
    *,
    design: str | None = None,
    year: int | None = None,
    check: str | None = None,
    lang: str = "en",
) -> Figure:
    """The model, coloured by the chance of failing `check`; by default, the one that fails most."""
    say = language(lang)
    results.require_method("run")
    data = results[choose_design(results, design)]
    year = choose_year(data, year)
    layers = risk.layers_of(data)
    if check is not None and check not in layers:
        raise UnknownNameError("check", check, list(layers))
    layer = layers[check or risk.telling_layer(data, year)]
    classes = risk.classes_of(data[layer.dataset].sel(year=year).values)
    names, heading = risk.class_names(say), say("map.chance")
    colouring = Colouring(layer.scope, classes, risk.COLOURS, names, heading)
    return coloured_map(data, year, colouring, layer.title(say), say, path)


def first_failure_map(
    results: Results,
    path: AnyPath | None = None,
    *,
    design: str | None = None,
    lang: str = "en",
) -> Figure:
    """The first year in which each node fails a deciding check in at least 1 sample of 20."""
    say = language(lang)
    results.require_method("run")
    data = results[choose_design(results, design)]
    if not results.has_years or "node_first_failing_year" not in data:
        raise ResultFileError(results.path, "this needs a study with years, run by this release")
    first = data["node_first_failing_year"].values
    classes, names = risk.year_classes(first, results.years, say)
    colouring = Colouring("node", classes, risk.COLOURS, names)
    return coloured_map(data, 0, colouring, say("first_year.title"), say, path)


def scale_units() -> list[tuple[str, float]]:
    """The symbols of a scale bar, with their sizes in metres; the smaller first."""
    short, long = unit_of("length_m"), unit_of("length_km")
    return [(short.symbol, short.size), (long.symbol, 1000 * long.size)]


def _draw_scale(axes: Axes, layout: Layout, scale: Scale, say: Language) -> None:
    (west, south), (east, north) = layout.bounds
    span, metres = max(east - west, north - south), scale.metres
    short, long = scale_units()
    symbol, size_m = long if span * metres / 4 >= long[1] else short
    most = span * metres / 4 / size_m
    power = 10 ** np.floor(np.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most)
    ends = [west, west + length * size_m / metres]
    level = south - 0.05 * span
    axes.plot(ends, [level, level], "|-", color=style.INK, lw=1, markersize=6)
    text = f"{'≈ ' * scale.is_rough}{say.number(length)} {symbol}"
    axes.annotate(text, (ends[1], level), (5, 0), textcoords="offset points", va="center")


def _height_in(layout: Layout) -> float:
    width, height = np.maximum(np.ptp(layout.bounds, axis=0), 1e-9)
    return float(np.clip(0.88 * style.width_in() * height / width, 1.5, 6))


@contextmanager
def map_drawing(
    path: AnyPath | None, layout: Layout, say: Language
) -> Iterator[tuple[Figure, Axes]]:
    """A figure of the model's shape, with a scale bar if it has a scale."""
    with style.drawing(path, 1.2 + _height_in(layout)) as figure:
        axes = figure.subplots()
        yield figure, axes
        if layout.scale:
            _draw_scale(axes, layout, layout.scale, say)
        axes.set_aspect("equal", adjustable="datalim")
        axes.autoscale_view()
        axes.set_axis_off()


def draw_sources(axes: Axes, data: xr.Dataset, layout: Layout, size: float = 9) -> Artist:
    """Open squares, under all but the pipes, so that they hide nothing that fails."""
    east, north = layout.points[is_source(data)].T
    return axes.plot(east, north, "s", mec=style.BLUE, mfc="none", mew=1.2, ms=size, zorder=2.5)[0]


def draw_names(
    axes: Axes, layout: Layout, named: Iterable[tuple[str, Floats]], share: float = 1
) -> None:
    """Each name over its place or else under it, unless it would cover an earlier one.

    `share` is how much of a whole map's width this one has.
    """
    room_in = (0.75 * share * style.width_in(), _height_in(layout))
    point = float((np.ptp(layout.bounds, axis=0) / room_in).max()) / 72 or 1
    taken: list[tuple[float, float, float]] = []
    for name, place in named:
        text = style.label(name, 16)
        (x, y), length = place / point, _LETTER_PT * len(text)
        for rise in (6, -12):
            if not any(
                x < end and x + length > start and abs(y + rise - at) < _LINE_PT
                for start, end, at in taken
            ):
                taken.append((x, x + length, y + rise))
                drawn = axes.annotate(text, (*place,), (5, rise), textcoords="offset points")
                drawn.set(zorder=5, bbox={"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0.5})
                break


def _name_worst(axes: Axes, ids: NDArray[np.str_], colouring: Colouring, layout: Layout) -> None:
    worst_first = np.argsort(-colouring.classes, kind="stable").tolist()
    rows = worst_first if len(ids) <= _MOST_LABELS else colouring.labelled
    if colouring.scope == "node":
        draw_names(axes, layout, ((ids[row], layout.points[row]) for row in rows))
    else:
        draw_names(axes, layout, ((ids[row], point_along(layout.lines[row])) for row in rows))


def coloured_map(
    data: xr.Dataset,
    year: int,
    colouring: Colouring,
    title: str,
    say: Language,
    path: AnyPath | None,
) -> Figure:
    order = np.argsort(colouring.classes, kind="stable")  # the worst are drawn on top
    classes = colouring.classes[order]
    colours = np.array(colouring.colours)[classes].tolist()
    layout = layout_of(data)
    shrinking = np.sqrt(style.width_in() / style.WIDTH_IN)
    size = shrinking * float(np.clip(40 / np.sqrt(len(layout.points)), 1.2, 7))
    growth = shrinking * float(np.clip(12 / np.sqrt(1 + np.count_nonzero(classes > 1)), 0.35, 0.9))

    with map_drawing(path, layout, say) as (figure, axes):
        if colouring.scope == "node":
            axes.add_collection(LineCollection(list(layout.lines), colors=risk.PLAIN, lw=size / 4))
            areas = np.where(classes > 0, max(size, 2.5 * growth) + growth * classes, size) ** 2
            east, north = layout.points[order].T
            axes.scatter(east, north, s=areas, c=colours, linewidths=0, zorder=3)
        else:
            widths = max(size / 5, 0.5) + 0.55 * growth * classes
            lines = list(layout.lines[order])
            axes.add_collection(LineCollection(lines, colors=colours, lw=widths, zorder=3))
        squares = draw_sources(axes, data, layout, size + 5)
        _name_worst(axes, data[colouring.scope].values, colouring, layout)
        axes.set_title(f"{style.label(data.attrs['name'])}{say.when(year)} · {title}")
        entries: list[tuple[Artist, str]] = [
            (Line2D([], [], ls="", marker="o", markersize=5 + 0.9 * level, color=colour), name)
            for level, (colour, name) in enumerate(
                zip(colouring.colours, colouring.names, strict=True)
            )
            if name
        ]
        style.legend(figure, [*entries, (squares, say("map.source"))], colouring.heading, True)
    return figure
