"""The sections about a file from `headroom calibrate`."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..figures import calibration as figures
from ..fit import Fit, unit_ending
from ..language import NO_VALUE, Language
from ..units import shown_table, unit_of
from .blocks import Block, Bullets, Cell, Heading, Picture, Section, Table, Text, folded

_MOST_ROWS = 15
_MOST_PAGES = 3
Row = dict[Any, Any]


def _score(row: Row, say: Language) -> str:
    errors = [
        say(
            "fit.error",
            before=say.number(unit(row[f"rmse_before{ending}"]), 2),
            after=say.number(unit(row[f"rmse_after{ending}"]), 2),
            unit=unit.symbol,
        )
        for ending, unit in (("_m", unit_of("head_m")), ("_l_s", unit_of("flow_l_s")))
        if math.isfinite(row[f"rmse_after{ending}"])
    ]
    return say(
        f"fit.score_{row['part']}",
        count=int(row["count"]),
        errors=say.series(errors or [NO_VALUE]),
        share=f"{row['share_in_band']:.0%}",
    )


def _suspect(row: Row, say: Language) -> str:
    ending = "_m" if math.isfinite(row["offset_m"]) else "_l_s"
    offset = row["offset" + ending]
    size = say.quantity(abs(offset), "offset" + ending, 2)
    reads = say("fit.too_high" if offset > 0 else "fit.too_low", size=size)
    return say(f"fit.{row['kind']}", id=row["id"], reads=reads, share=f"{row['explains']:.0%}")


def _foresees(fit: Fit) -> bool:
    """Whether the held-out readings bear the fit out, by the rule of the program's warning."""
    scores = {row["part"]: row for row in fit.scores().to_dict("records")}
    fitted, held_out = scores["fit"], scores["held_out"]
    errs_more = any(held_out[key] > 3 * fitted[key] for key in ("rmse_after_m", "rmse_after_l_s"))
    return not (held_out["count"] >= 4 and held_out["share_in_band"] < (0.8 if errs_more else 0.5))


def _answer(fit: Fit, say: Language) -> list[Block]:
    blocks: list[Block] = [] if fit.converged else [Text(say("fit.not_converged"), "warning")]
    blocks.append(Text(say("fit.explains" if fit.model_fits else "fit.wrong"), "headline"))
    if not fit.model_fits:
        suspects = [_suspect(row, say) for row in fit.suspects().to_dict("records")]
        blocks.append(Text(say("fit.wrong_advice"), "warning"))
        blocks.append(Text(say("fit.suspects" if suspects else "fit.no_suspects")))
        blocks += [Bullets(suspects)] if suspects else []
    if not _foresees(fit):
        blocks.append(Text(say("fit.unforeseen"), "warning"))
    findings = [_score(row, say) for row in fit.scores().to_dict("records") if row["count"]]
    sites, inputs = fit.sites(), fit.estimates()
    inputs["name"] = say.input_names(inputs["input"].tolist())
    lists = {
        "bad_sites": sites["site"][~sites["fits"]],
        "unchanged": inputs["name"][~inputs["informed"].astype(bool)],
        "at_edge": inputs["name"][inputs["at_edge_of_prior"].astype(bool)],
    }
    for key, names in lists.items():
        if len(names):
            shown = [*names[:_MOST_ROWS], *["…"] * (len(names) > _MOST_ROWS)]
            findings.append(say(f"fit.{key}", names="; ".join(shown)))
    return [*blocks, Bullets(findings)]


def _estimate(row: Row, name: str, say: Language) -> list[Cell | str]:
    places = max(0, 1 - math.floor(math.log10(row["sd"] or row["prior_sd"] or 1)))
    text = partial(say.number, decimals=min(places, 9))
    return [
        Cell(name, row["input"]),
        Cell(text(row["prior_mean"]), f"± {text(row['prior_sd'])}"),
        Cell(text(row["mean"]), f"± {text(row['sd'])}"),
        say("format.range", low=text(row["p05"]), high=text(row["p95"])),
    ]


def _learned(fit: Fit, say: Language) -> list[Block]:
    blocks: list[Block] = []
    inputs = shown_table(fit.estimates())
    if len(inputs):
        names = say.input_names(inputs["input"].tolist())
        rows = [
            _estimate(row, name, say)
            for row, name in zip(inputs.to_dict("records"), names, strict=True)
        ]
        headings = [say(f"fit_table.{key}") for key in ("input", "prior", "posterior", "range")]
        blocks += folded(Table("estimates", headings, rows, range(1, 4)), _MOST_ROWS, say)
    if fit.inputs:
        draw = partial(figures.prior_and_posterior, fit, lang=say.code)
        blocks.append(Picture("prior-posterior", draw, say("fit_caption.inputs")))
    for number, (name, part) in enumerate(list(fit.elements().groupby("input"))[:6], start=1):
        informed, total = say.number(part["informed"].sum()), say.number(len(part))
        draw = partial(figures.element_estimates, fit, name=str(name), lang=say.code)
        blocks.append(Heading(say.setting(unit_of(str(name)).renamed(str(name)))))
        blocks.append(Text(say("fit.elements", informed=informed, total=total)))
        blocks.append(Picture(f"elements-{number}", draw, say("fit_caption.elements")))
    return blocks


def _readings(fit: Fit, say: Language) -> list[Block]:
    draw = partial(figures.measured_against_modelled, fit, lang=say.code)
    blocks: list[Block] = [Picture("measured-modelled", draw, say("fit_caption.scatter"))]
    pages = math.ceil(len(figures.logged_series(fit)) / figures.MOST_PANELS)
    for page in range(min(pages, _MOST_PAGES)):
        draw = partial(figures.measured_series, fit, page=page, lang=say.code)
        blocks.append(Picture(f"series-{page + 1}", draw, say("fit_caption.series")))
    if (fit.sites()["quantity"] != "flow").any():
        draw = partial(figures.residual_map, fit, lang=say.code)
        blocks.append(Picture("residual-map", draw, say("fit_caption.map")))
    return blocks


def _statistics(fit: Fit, say: Language) -> list[Block]:
    blocks: list[Block] = []
    keys = ["measured_mean", "modelled_mean", "mean_error", "rmse_after", "rmse_before"]
    headings = [say(f"fit_table.{key}") for key in ["site", "readings", *keys]]
    for quantity, sites in fit.sites().query("count > 0").groupby("quantity"):
        ending = unit_ending(str(quantity))
        unit = unit_of(f"{quantity}{ending}")
        values = unit(sites[[key + ending for key in keys]].to_numpy())
        counts = sites["count"].to_numpy()
        whole = np.average(values, axis=0, weights=counts)
        whole[3:] = np.sqrt(np.average(values[:, 3:] ** 2, axis=0, weights=counts))
        rows: list[list[Cell | str]] = [
            [
                Cell(name, style="" if fits else "short"),
                say.number(count),
                *(say.number(x, 2) for x in row),
            ]
            for name, fits, count, row in [
                (say("fit_table.network"), True, counts.sum(), whole),
                *sorted(
                    zip(sites["site"], sites["fits"], counts, values, strict=True),
                    key=lambda site: -site[3][3],
                ),
            ]
        ]
        caption = f"{say.term('fit_quantities', str(quantity))} ({unit.symbol})"
        if len(sites) > 2 and np.ptp(values[:, :2], axis=0).all():
            correlation = np.corrcoef(values[:, 0], values[:, 1])[0, 1]
            caption += ". " + say("fit.correlation", value=say.number(correlation, 3))
        blocks += folded(
            Table(f"statistics-{quantity}", headings, rows, range(1, 7), caption), _MOST_ROWS, say
        )
    shares = [fit.scores()[f"share_within_{cm}_cm"][0] for cm in (50, 75, 200)]
    if math.isfinite(shares[0]):
        near, middle, far = map(say.percent, shares)
        blocks.append(Text(say.with_units(say("fit.within", near=near, middle=middle, far=far))))
    return blocks


def _next_sites(fit: Fit, say: Language) -> list[Block]:
    rows: list[list[Cell | str]] = [
        [
            say(f"fit.{row['kind']}", flow=say.quantity(row["flow_l_s"], "flow_l_s")),
            row["node"],
            say.percent(row["teaches"]),
        ]
        for row in fit.next_sites().to_dict("records")
    ]
    headings = [say(f"fit_table.{key}") for key in ("what", "node", "teaches")]
    return (
        [Table("next-sites", headings, rows, range(2, 3), say("fit_caption.next"))] if rows else []
    )


def _method(fit: Fit, say: Language) -> list[Block]:
    facts = {key: say.number(fit.fitting[key]) for key in ("unknowns", "runs")}
    text = say(
        "fit.method",
        method=say.term("fit_methods", fit.fitting["method"]),
        samples=say.number(fit.samples_done),
        effective=say.number(fit.effective_samples, 0),
        **facts,
    )
    keys = ["sd", "fresh_sd", "lasting_sd", "offset_sd"]
    rows: list[list[Cell | str]] = []
    for row in fit.errors().to_dict("records"):
        ending = unit_ending(row["quantity"])
        unit = unit_of(row["quantity"] + ending)
        site = Cell(row["site"], unit.symbol + say.when(row["year"]))
        rows.append([site, *(say.number(unit(row[key + ending]), 2) for key in keys)])
    headings = [say(f"fit_table.{key}") for key in ["site", *keys]]
    errors = Table("errors", headings, rows, range(1, 5), say("fit_caption.errors"))
    return [Text(text), *folded(errors, 5, say)]


def sections(fit: Fit, say: Language) -> list[Section]:
    parts = {
        "learned": _learned,
        "readings": _readings,
        "statistics": _statistics,
        "next": _next_sites,
        "method": _method,
    }
    found = [Section(name, say(f"fit_section.{name}"), of(fit, say)) for name, of in parts.items()]
    return [Section("answer", say("section.answer"), _answer(fit, say)), *found]
