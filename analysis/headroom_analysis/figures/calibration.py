"""The figures of a fit: measured against modelled, mapped residuals, prior against posterior."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..fit import Fit, unit_ending
from ..language import Language, language
from ..layout import layout_of, point_along
from ..output import AnyPath
from ..units import shown_table, unit_of
from . import style
from .map import draw_names, map_drawing

MOST_PANELS = 12
_MOST_POINTS = 600  # of a panel; more would only swell the page
_HELD_OUT = style.COLOURS[1]


def _panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    rows = -(-count // columns)
    return [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[:: 1 + len(table) // _MOST_POINTS]


def _quantity(name: str, say: Language) -> str:
    return f"{say.term('fit_quantities', name)} ({unit_of(name + unit_ending(name)).symbol})"


def _dots(axes: Axes, part: pd.DataFrame, x: str, y: str, size: float) -> None:
    for held_out, colour in ((False, style.INK), (True, _HELD_OUT)):
        own = part[part["held_out"] == held_out]
        axes.plot(own[x], own[y], ".", color=colour, markersize=size)


def _dot_entries(readings: pd.DataFrame, say: Language) -> list[tuple[Line2D, str]]:
    kinds = [(style.INK, "measured"), (_HELD_OUT, "held_out")][: 1 + readings["held_out"].any()]
    return [
        (Line2D([], [], ls="", marker=".", color=c), say(f"fit_figure.{key}")) for c, key in kinds
    ]


def logged_series(fit: Fit) -> list[pd.DataFrame]:
    """The readings of each logger that has several, those that miss most for their error first."""
    sds = {
        (site["site"], site["quantity"]): site["sd" + unit_ending(site["quantity"])]
        for site in fit.sites().to_dict("records")
    }

    def miss(part: pd.DataFrame) -> float:
        sd = sds[part["site"].iloc[0], part["quantity"].iloc[0]]
        return float(np.nan_to_num(((part["measured"] - part["after"]) ** 2).mean() / sd**2))

    parts = [part for _, part in fit.readings().groupby("series") if len(part) > 2]
    return sorted(parts, key=miss, reverse=True)


def measured_series(
    fit: Fit, path: AnyPath | None = None, *, page: int = 0, lang: str = "en"
) -> Figure:
    """Twelve loggers against the model and its 90% band; page 0 has those that fit worst."""
    say = language(lang)
    series = logged_series(fit)[page * MOST_PANELS :][:MOST_PANELS]
    if not series:
        raise ValueError(f"{fit.path}: there is no series of readings for page {page}")
    columns = style.columns_for(len(series))
    with style.drawing(path, 0.6 + 1.6 * -(-len(series) // columns)) as figure:
        for axes, whole in zip(_panels(figure, len(series), columns), series, strict=True):
            part, first = shown_table(_thinned(whole)), whole.iloc[0]
            axes.plot(part["time_h"], part["before"], color=style.FAINT, lw=1)
            axes.fill_between(part["time_h"], part["p05"], part["p95"], color=style.PALE_BLUE, lw=0)
            _dots(axes, part, "time_h", "measured", 2.5)
            axes.plot(part["time_h"], part["after"], color=style.BLUE, lw=1)
            axes.set_title(style.label(first["site"]) + say.when(int(first["year"])))
            style.number_axis(axes.yaxis, _quantity(first["quantity"], say), say)
            style.number_axis(axes.xaxis, "", say)
        for axes in figure.axes[-columns:]:
            axes.set_xlabel(say("fit_figure.hours"))
        lines = [(style.FAINT, "before"), (style.BLUE, "after")]
        style.legend(
            figure,
            [
                *_dot_entries(pd.concat(series), say),
                *((Line2D([], [], color=c), say(f"fit_figure.{key}")) for c, key in lines),
                (Patch(color=style.PALE_BLUE), say("fit_figure.band")),
            ],
        )
    return figure


def measured_against_modelled(fit: Fit, path: AnyPath | None = None, *, lang: str = "en") -> Figure:
    """Each reading against the model's value, before the fit and after it."""
    say, readings = language(lang), fit.readings()
    parts = list(readings.groupby("quantity"))
    columns = style.columns_for(len(parts))
    with style.drawing(path, 0.5 + 2.9 * -(-len(parts) // columns)) as figure:
        for axes, (quantity, whole) in zip(
            _panels(figure, len(parts), columns), parts, strict=True
        ):
            part = shown_table(_thinned(whole))
            middle = float(part["measured"].mean())
            axes.axline((middle, middle), slope=1, color=style.MUTED, lw=0.8)
            axes.plot(
                part["measured"], part["before"], "o", color=style.FAINT, mfc="none", markersize=3.5
            )
            axes.vlines(part["measured"], part["p05"], part["p95"], color=style.PALE_BLUE, lw=3)
            _dots(axes, part, "measured", "after", 4)
            axes.set_title(_quantity(str(quantity), say))
            style.number_axis(axes.xaxis, say("fit_figure.measured"), say)
            style.number_axis(axes.yaxis, say("fit_figure.modelled"), say)
        before = Line2D([], [], ls="", marker="o", color=style.FAINT, mfc="none")
        (after, _), *held_out = _dot_entries(readings, say)
        band = (Patch(color=style.PALE_BLUE), say("fit_figure.band"))
        style.legend(
            figure,
            [(before, say("fit_figure.before")), (after, say("fit_figure.after")), *held_out, band],
        )
    return figure


def residual_map(fit: Fit, path: AnyPath | None = None, *, lang: str = "en") -> Figure:
    """The mean of measured less modelled at each gauge, with suspect links and the next sites."""
    say, network = language(lang), fit.network
    layout = layout_of(network)
    place = dict(zip(network["node"].values, layout.points, strict=True))
    readings = fit.readings().query("quantity != 'flow'")
    unit = unit_of("head_m")
    bias = unit(readings["measured"] - readings["after"]).groupby(readings["site"]).mean().dropna()
    reach = max([*bias.abs(), unit(fit.sites()["sd_m"].fillna(1).min() * 2)])

    with map_drawing(path, layout, say) as (figure, axes):
        axes.add_collection(LineCollection(list(layout.lines), colors=style.FAINT, lw=0.7))
        east, north = np.reshape([place[site] for site in bias.index], (-1, 2)).T
        dots = axes.scatter(
            east, north, 70, bias.to_numpy(), cmap="RdBu", vmin=-reach, vmax=reach, zorder=3
        )
        dots.set_edgecolor(style.INK)
        worst = bias.abs().nlargest(30).index
        draw_names(axes, layout, ((site, place[site]) for site in worst), share=0.75)
        entries = []
        valves = fit.suspects().query("kind == 'shut_valve'")["id"].head(3)
        if len(valves):
            lines = layout.lines[np.isin(network["link"].values, valves)]
            axes.add_collection(LineCollection(list(lines), colors=style.COLOURS[4], lw=4))
            middles = np.array([point_along(line) for line in lines])
            axes.plot(*middles.T, "x", color=style.LIMIT, markersize=9, zorder=4)
            entries.append(
                (Line2D([], [], color=style.COLOURS[4], lw=4), say("fit_figure.suspect"))
            )
        wanted = fit.next_sites().query("kind == 'logger'")["node"].head(3)
        if len(wanted):
            points = np.array([place[node] for node in wanted])
            (stars,) = axes.plot(*points.T, "*", color=style.COLOURS[2], markersize=11, zorder=4)
            entries.append((stars, say("fit_figure.next")))
        bar = figure.colorbar(dots, ax=axes, shrink=0.6)
        bar.ax.grid(False)
        style.number_axis(bar.ax.yaxis, unit.label(say("fit_figure.residual")), say)
        if entries:
            style.legend(figure, entries)
    return figure


def prior_and_posterior(fit: Fit, path: AnyPath | None = None, *, lang: str = "en") -> Figure:
    """Each study-wide input of the fit, before the readings and after them."""
    say = language(lang)
    names = [str(name) for name in fit.inputs][: 2 * MOST_PANELS]
    if not names:
        raise ValueError(f"{fit.path}: the fit has no study-wide input")
    columns = style.columns_for(len(names))
    with style.drawing(path, 0.5 + 1.35 * -(-len(names) // columns)) as figure:
        titles = say.input_names(names)
        for axes, name, title in zip(
            _panels(figure, len(names), columns), names, titles, strict=True
        ):
            # Each has its own height, since a narrow posterior would flatten the prior.
            for values, colour in (
                (fit.prior(name)[2:-2], style.FAINT),
                (fit.inputs[name].values, style.BLUE),
            ):
                counts, edges = np.histogram(unit_of(name)(values), 32)
                axes.stairs(counts / counts.max(), edges, fill=True, color=colour, alpha=0.8)
            axes.set_title(style.label(unit_of(name).label(title), 60))
            axes.set_yticks([])
            style.number_axis(axes.xaxis, "", say)
        kinds = [(style.FAINT, "prior"), (style.BLUE, "posterior")]
        style.legend(figure, [(Patch(color=c), say(f"fit_figure.{key}")) for c, key in kinds])
    return figure


def element_estimates(
    fit: Fit, path: AnyPath | None = None, *, name: str | None = None, lang: str = "en"
) -> Figure:
    """The 90% range of an input at the elements that the readings have changed most."""
    say, table = language(lang), fit.elements()
    table = table[table["input"] == (name or next(iter(table["input"]), None))]
    if table.empty:
        raise ValueError(f"{fit.path}: the fit has no such input for each pipe or node")
    name = str(table["input"].iloc[0])
    change = (table["mean"] - table["prior_mean"]).abs() + table["prior_sd"] - table["sd"]
    table = table.loc[change.nlargest(25).index].sort_values("mean")
    table, unit = shown_table(table), unit_of(name)
    with style.drawing(path, 1.1 + 0.17 * len(table)) as figure:
        axes = figure.subplots()
        low, high = np.quantile(unit(fit.prior(name)), [0.05, 0.95])
        prior = axes.axvspan(low, high, color=style.FAINT, alpha=0.4, lw=0)
        ranges = axes.hlines(range(len(table)), table["p05"], table["p95"], color=style.BLUE)
        axes.plot(table["mean"], range(len(table)), "o", color=style.BLUE)
        style.row_axis(axes, table["element"].tolist())
        style.number_axis(axes.xaxis, say.setting(unit.renamed(name)), say)
        style.legend(
            figure, [(prior, say("fit_figure.prior")), (ranges, say("fit_figure.posterior"))]
        )
    return figure
