"""A master plan's works: when they come, against the chance of complying, and where they lie."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import risk, tables
from ..errors import ResultFileError
from ..findings import choose_design, featured, rank
from ..language import Language, language
from ..layout import Floats, layout_of, point_along
from ..output import AnyPath
from ..results import Results
from . import style
from .map import draw_names, draw_sources, map_drawing
from .reliability import draw_over_years

# Markers and dashes, since colour stands for the design in the timeline and the year in the map.
_ACTIONS: dict[str, tuple[str, str]] = {
    "replace": ("o", "solid"),
    "duplicate": ("D", "solid"),
    "reline": ("v", "dashed"),
    "build": ("^", "solid"),
    "abandon": ("X", "dotted"),
}
_MOST_LABELLED_DATES = 6
_MOST_LABELS = 25


def _action_entries(actions: set[str], say: Language) -> list[tuple[Artist, str]]:
    return [
        (Line2D([], [], ls="", marker=marker, color=style.MUTED), say.term("work_actions", action))
        for action, (marker, _) in _ACTIONS.items()
        if action in actions
    ]


def _draw_dates(axes: Axes, row: int, works: pd.DataFrame, currency: str, say: Language) -> None:
    colour = style.series_style(row)["color"]
    for low, high in set(zip(works["year_p05"], works["year_p95"], strict=True)):
        axes.hlines(row, low, high, colour, lw=7, alpha=0.25)
    years = np.unique(works["year"])
    for position, year in enumerate(years):
        done = works[works["year"] == year]
        actions = [action for action in _ACTIONS if action in set(done["action"])]
        for place, action in enumerate(actions):
            height = row + 0.2 * (place - (len(actions) - 1) / 2)
            axes.plot(year, height, _ACTIONS[action][0], color=colour, markersize=6, clip_on=False)
        if len(years) <= _MOST_LABELLED_DATES and done["cost"].notna().all():
            clear = 3 * (len(actions) - 1)  # of the stack of markers, in points
            axes.annotate(
                style.label(say.money(float(done["cost"].sum()), currency)),
                (year, row),
                (0, -14 - clear if position % 2 else 8 + clear),
                textcoords="offset points",
                ha="center",
                fontsize=7.5,
            )


def timeline(
    results: Results,
    path: AnyPath | None = None,
    *,
    designs: list[str] | None = None,
    target: float | None = None,
    lang: str = "en",
) -> Figure:
    """Each design's works by year, over its chance of complying."""
    say = language(lang)
    shown = featured(rank(results, target), designs)
    works = [tables.works(results[verdict.design]) for verdict in shown]
    heights = [0.3 + 0.5 * len(shown), 2.4]
    with style.drawing(path, 1 + sum(heights)) as figure:
        above, below = figure.subplots(2, sharex=True, height_ratios=heights)
        entries = draw_over_years(below, shown, [], say)
        for row, own in enumerate(works):
            _draw_dates(above, row, own, results.attrs["currency"], say)
        style.row_axis(above, [style.label(verdict.design, 24) for verdict in shown])
        above.tick_params(axis="x", length=0)
        actions = {action for own in works for action in own["action"]}
        style.legend(figure, [*entries, *_action_entries(actions, say)])
    return figure


def _periods(years: "pd.Series[float]") -> tuple[list[int], list[str]]:
    """The colour of each work, and what the colours stand for: years, or spans if they are many."""
    whole = np.ceil(years.to_numpy()).astype(int)
    dates = np.unique(whole)
    spans = np.array_split(dates, min(len(dates), len(style.COLOURS)))
    names = ["–".join(map(str, sorted({span[0], span[-1]}))) for span in spans]
    return np.searchsorted([span[-1] for span in spans], whole).tolist(), names


def works_map(
    results: Results, path: AnyPath | None = None, *, design: str | None = None, lang: str = "en"
) -> Figure:
    """The model, with a design's works coloured by their year."""
    say = language(lang)
    data = results[choose_design(results, design)]
    works = tables.works(data)
    if works.empty:
        raise ResultFileError(results.path, f'the design "{data.attrs["name"]}" has no works')
    layout = layout_of(data)
    links = dict(zip(data["link"].values, layout.lines, strict=True))
    nodes = dict(zip(data["node"].values, layout.points, strict=True))
    periods, names = _periods(works["year"])

    with map_drawing(path, layout, say) as (figure, axes):
        axes.add_collection(LineCollection(list(layout.lines), colors=risk.PLAIN, lw=0.8))
        sources = draw_sources(axes, data, layout)
        named: dict[str, Floats] = {}
        # Works on one link are spread along it, so that none hides another.
        same = works.groupby(["kind", "id"])["id"]
        along = (same.cumcount() + 1) / (same.transform("size") + 1)
        for work, period, share in zip(works.to_dict("records"), periods, along, strict=True):
            colour, (marker, dashes) = style.COLOURS[period], _ACTIONS[work["action"]]
            if work["kind"] == "tank":
                x, y = nodes[work["id"]]
            else:
                line = links[work["id"]]
                axes.plot(*line.T, color=colour, ls=dashes, lw=2.6, zorder=3)
                x, y = point_along(line, share)
            size = 8 if len(works) <= _MOST_LABELS else 4.5
            axes.plot(x, y, marker, color=colour, mec="white", mew=0.6, ms=size, zorder=4)
            named.setdefault(work["id"], np.array([x, y]))
        if len(works) <= _MOST_LABELS:
            draw_names(axes, layout, named.items())
        axes.set_title(style.label(data.attrs["name"]))
        entries: list[tuple[Artist, str]] = [
            (Line2D([], [], color=colour, lw=2.6), name)
            for colour, name in zip(style.COLOURS, names, strict=False)
            if results.has_years
        ]
        entries += _action_entries(set(works["action"]), say)
        style.legend(figure, [*entries, (sources, say("map.source"))])
    return figure
