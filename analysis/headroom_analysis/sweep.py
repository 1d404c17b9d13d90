"""The results of `headroom capacity` and `headroom criticality`, and how they colour a map."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from . import risk
from .language import Language
from .units import is_us, unit_of

METHODS = ("capacity", "criticality")
LEAST_LOSS = 5e-4  # in L/s or m³ a year; less is the solver's rounding

# Not analysed; five classes from the best to the worst; unknown.
COLOURS = ("#dfe4e9", "#8fbcd9", *risk.COLOURS[1:4], risk.COLOURS[5], "#009e73")
_UNKNOWN = len(COLOURS) - 1
RARE_CLASSES = (0, _UNKNOWN)  # in a key only where they occur
_FLOW_EDGES_GPM = (250, 500, 1000, 1500)  # the usual fire flows
_FLOW_EDGES_L_S = (15, 30, 60, 100)
_CHANCE_EDGES = (0.05, 0.5, 0.8, 0.95)


def scope_of(design: xr.Dataset) -> str:
    """Either "node" or "link"."""
    return str(design["analysed"].dims[1])


def title_of(name: str, say: Language) -> str:
    """Of a column or a layer."""
    return say.labelled(say.term("sweep_columns", name), unit_of(name))


def first_of(design: xr.Dataset, *names: str) -> str | None:
    """The first of these datasets that has any value."""
    return next((name for name in names if name in design and design[name].notnull().any()), None)


def has_spread(design: xr.Dataset) -> bool:
    """Whether the samples differ from one another."""
    name = "available" if scope_of(design) == "node" else "unserved"
    if f"{name}_p05_l_s" not in design:
        return False
    return bool((design[f"{name}_p05_l_s"] < design[f"{name}_p95_l_s"]).any())


@dataclass(frozen=True)
class Layer:
    """A result that can colour the map."""

    name: str
    values: xr.DataArray  # [year, element], in the units that are shown
    edges: tuple[float, ...]  # four, rising
    more_is_better: bool
    is_share: bool = False

    def classes(self, design: xr.Dataset, year: int) -> NDArray[np.intp]:
        """Positions in COLOURS."""
        values = self.values.sel(year=year).values
        rank = np.searchsorted(self.edges, values, side="right")
        classes = np.where(np.isnan(values), 0, 5 - rank if self.more_is_better else 1 + rank)
        main = design["available_l_s" if self.more_is_better else "unserved_l_s"]
        unknown = (design["analysed"] == 1) & main.isnull()
        return np.where(unknown.sel(year=year).values & np.isnan(values), _UNKNOWN, classes)

    def class_names(self, say: Language) -> list[str]:
        """In the order of COLOURS."""
        sign = "%" if self.is_share else ""
        edges = [say.number(100 * edge if self.is_share else edge) for edge in self.edges]
        if not self.more_is_better:
            edges[0] = "0"
        names = [f"{low}–{high}{sign}" for low, high in zip(edges, edges[1:], strict=False)]
        names = [f"< {edges[0]}{sign}", *names, f"≥ {edges[-1]}{sign}"]
        names = names[::-1] if self.more_is_better else ["0", *names[1:]]
        return [say("sweep.not_analysed"), *names, say("sweep.unknown")]


def _loss_layer(design: xr.Dataset, name: str) -> Layer:
    """Losses span orders of magnitude, so its classes are powers of ten."""
    unit = unit_of(name)
    values, least = unit(design[name]), unit(LEAST_LOSS)
    power = int(np.floor(np.log10(max(float(values.fillna(0).max()), 200 * least))))
    return Layer(name, values, (least, *(10.0 ** (power - i) for i in (2, 1, 0))), False)


def layers_of(design: xr.Dataset) -> dict[str, Layer]:
    """The most telling first."""
    layers = []
    if scope_of(design) == "link":
        names = [
            first_of(design, "expected_added_mean_m3_year", "expected_added_m3_year"),
            "added_unserved_l_s",
            first_of(design, "unserved_people"),
            first_of(design, "breaks_mean_per_year", "breaks_per_year"),
        ]
        return {name: _loss_layer(design, name) for name in names if name}
    if has_spread(design) and first_of(design, "p_sufficient"):
        layers.append(Layer("p_sufficient", design["p_sufficient"], _CHANCE_EDGES, True, True))
    if first_of(design, "required_l_s"):
        required = design["required_l_s"]
        share = design["available_l_s"] / required.where(required > 0)
        layers.append(Layer("share_of_required", share, (0.25, 0.5, 0.75, 1), True, True))
    flows = ["available_l_s", *["available_p05_l_s"] * has_spread(design)]
    edges = _FLOW_EDGES_GPM if is_us() else _FLOW_EDGES_L_S
    layers += [Layer(name, unit_of(name)(design[name]), edges, True) for name in flows]
    return {layer.name: layer for layer in layers}
