"""The report of `headroom capacity` or `headroom criticality`."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from .. import sweep, tables
from ..findings import choose_year
from ..language import Language
from ..notes import notes_of
from ..results import Results
from ..units import unit_of
from .answer import cautions, design_warnings
from .blocks import Block, Cell, Section, Table, Text, folded
from .sweep_map import explorer

_MOST_ROWS = 20
# How the keys start of the notes without which the figures cannot be read.
_CONDITIONS = ("snapshot_", "worst_instants", "capacity_", "criticality_")


def _total(rows: pd.DataFrame, name: str, ending: str) -> float:
    """Of the means over the samples, if there are any."""
    for column in (f"{name}_mean{ending}", f"{name}{ending}"):
        if column in rows and rows[column].notna().any():
            return float(rows[column].sum())
    return np.nan


def _count(flags: "pd.Series[bool]", applies: bool = True) -> float:
    return float(flags.sum()) if applies else np.nan


def _capacity_figures(rows: pd.DataFrame, target: float, sampled: bool) -> dict[str, float]:
    required = bool(rows["required_l_s"].notna().any())
    return {
        "nodes": len(rows),
        "short": _count(rows["available_l_s"] < rows["required_l_s"], required),
        "doubtful": _count(rows["p_sufficient"] < target, required) if sampled else np.nan,
        "no_flow": _count(rows["available_l_s"] == 0),
        "already_short": float(rows["nodes_already_short"].max()) or np.nan,
        "median_l_s": float(np.median(known))
        if len(known := rows["available_l_s"].dropna())
        else np.nan,
        "unknown": _count(rows["available_l_s"].isna()) or np.nan,
    }


def _criticality_figures(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "links": len(rows),
        "critical": _count(rows["added_unserved_l_s"] > sweep.LEAST_LOSS),
        "worst_l_s": float(rows["unserved_l_s"].max()),
        "todini_index": float(rows["todini_index"].max()),
        "network_resilience": float(rows["network_resilience"].max()),
        "breaks_per_year": _total(rows, "breaks", "_per_year"),
        "lost_m3_year": _total(rows, "expected_added", "_m3_year"),
        "repair_cost_per_year": _total(rows, "repair_cost", "_per_year"),
        "unknown": _count(rows["unserved_l_s"].isna()) or np.nan,
    }


_DECIMALS = {
    "median_l_s": 1,
    "worst_l_s": 1,
    "todini_index": 2,
    "network_resilience": 2,
    "breaks_per_year": 1,
}


def _overview(
    results: Results,
    figures_of: Callable[[pd.DataFrame], dict[str, float]],
    say: Language,
    target: float,
) -> list[Block]:
    found = {
        (design, str(year)): figures_of(rows)
        for design in results.designs
        for year, rows in tables.swept(results[design]).groupby("year")
    }
    table = pd.DataFrame(list(found.values())).dropna(axis=1, how="all")
    names = [str(name) for name in table]
    labels = 2 if results.has_years else 1
    rows: list[list[Cell | str]] = [
        [
            *key[:labels],
            *(say.number(unit_of(name)(row[name]), _DECIMALS.get(name, 0)) for name in names),
        ]
        for key, row in found.items()
    ]
    headings = [say("table.design"), say("table.year")][:labels] + [
        say.labelled(say(f"sweep_overview.{name}", target=say.exact_percent(target)), unit_of(name))
        for name in names
    ]
    caption = say(f"{results.method}.caption")
    if "already_short" in table:
        caption += f" {say('capacity.already_short')}"
    overview = Table("overview", headings, rows, range(labels, len(headings)), caption)
    return folded(overview, _MOST_ROWS, say)


def _capacity_answer(
    rows: pd.DataFrame, figures: dict[str, float], subject: str, target: float, say: Language
) -> list[Block]:
    facts = {"subject": subject, "total": say.number(len(rows))}
    if np.isnan(figures["short"]):
        median = say.quantity(figures["median_l_s"], "flow_l_s", 1)
        headline = say("capacity.median", flow=median, **facts)
    elif figures["short"] == 0 and np.isnan(figures["unknown"]):
        headline = say("capacity.none_short", **facts)
    else:
        headline = say("capacity.short", count=int(figures["short"]), **facts)
    blocks: list[Block] = [Text(headline, "headline")]
    if not np.isnan(figures["doubtful"]):
        chance = say.exact_percent(target)
        blocks.append(Text(say("capacity.doubtful", count=int(figures["doubtful"]), target=chance)))
    limiting = Counter(rows["limited_by"][rows["limit"] == "system_pressure"]).most_common(1)
    for node, count in limiting:
        if count >= max(len(rows) // 10, 3):
            blocks.append(Text(say("capacity.limiting", id=node, count=count)))
    return blocks


def _criticality_answer(
    rows: pd.DataFrame, figures: dict[str, float], subject: str, say: Language
) -> list[Block]:
    count, total = int(figures["critical"]), say.number(len(rows))
    blocks: list[Block] = [
        Text(say("criticality.critical", subject=subject, count=count, total=total), "headline")
    ]
    if count:
        worst = rows.sort_values("unserved_l_s", ascending=False, kind="stable").iloc[0]
        flow = say.quantity(worst["unserved_l_s"], "flow_l_s", 1)
        share = say.percent(worst["unserved_l_s"] / worst["demand_l_s"])
        blocks.append(Text(say("criticality.worst", id=worst["link_id"], flow=flow, share=share)))
    if not np.isnan(figures["lost_m3_year"]):
        first = rows.dropna(subset="renewal_rank").sort_values("renewal_rank")["link_id"][:5]
        text = say(
            "criticality.renewal",
            breaks=say.number(figures["breaks_per_year"], 1),
            volume=say.quantity(figures["lost_m3_year"], "volume_m3", 0),
            ids=say.series(first),
        )
        blocks.append(Text(text))
    if (intact := float(rows["intact_unserved_l_s"].max())) > sweep.LEAST_LOSS:
        share = say.percent(intact / float(rows["demand_l_s"].max()))
        blocks.append(Text(say("criticality.intact", share=share), "warning"))
    return blocks


def _doubts(results: Results, say: Language) -> list[Block]:
    blocks = cautions(results, say)
    main = "available_l_s" if results.method == "capacity" else "unserved_l_s"
    unsolved = 0
    for data in map(results.__getitem__, results.designs):
        unsolved += int(((data["analysed"] == 1) & data[main].isnull()).sum())
        unsolved += int(data["unsolved"].sum()) if "unsolved" in data else 0
    if unsolved:
        blocks.append(Text(say("sweep.unsolved", count=unsolved), "warning"))
    return blocks


def sections(results: Results, shown: list[str], target: float, say: Language) -> list[Section]:
    """The opening words are of the first design's worst year."""
    sampled = any(sweep.has_spread(results[design]) for design in shown)

    def figures_of(rows: pd.DataFrame) -> dict[str, float]:
        if results.method == "capacity":
            return _capacity_figures(rows, target, sampled)
        return _criticality_figures(rows)

    data = results[shown[0]]
    year = choose_year(data, None)
    rows = tables.swept(data.sel(year=[year]))
    subject = f"{shown[0]}{say.when(year)}"
    if results.method == "capacity":
        blocks = _capacity_answer(rows, figures_of(rows), subject, target, say)
    else:
        blocks = _criticality_answer(rows, figures_of(rows), subject, say)
    blocks += [*_doubts(results, say), *design_warnings(results, shown, say)]
    if conditions := [note for note in notes_of(data.attrs) if note.key.startswith(_CONDITIONS)]:
        blocks.append(Text(" ".join(map(say.note, conditions)), "note"))
    blocks += _overview(results, figures_of, say, target)
    return [Section("answer", say("section.answer"), blocks), explorer(results, shown, say)]
