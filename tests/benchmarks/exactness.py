"""What speed may not cost: heads that are near a tight solve's, and the same bits everywhere."""

import json
import sys

import h5py
import numpy as np
from harness import Bench, UnavailableError, output_of, table
from workloads import Model, compared

USUAL = 1e-5  # a study's; that of Network.solve is tighter, and all in double precision
TIGHT = 1e-9
AGREEMENT_M = 0.01
HEADS_A_SECOND = 4_000_000  # compared for each model, by the length of a typical run

# Every head of every sample, which a result file does not keep.
TRIAL = """
import json, sys
import numpy as np
import headroom_water as hw

network, duration_s, random = hw.Network(sys.argv[1]), int(sys.argv[2]), np.random.default_rng(1)
rows = max(64, int(sys.argv[3]) // len(network.node_ids) // (1 + duration_s // 3600))
roughness = random.uniform(0.8, 1.0, (rows, len(network.link_ids))) * network.roughness
demand = random.uniform(0.8, 1.2, (rows, len(network.node_ids))) * network.demand_l_s
demand *= random.uniform(0.8, 1.4, (rows, 1))
usual, tight = (
    network.solve(
        roughness, demand_l_s=demand, duration_s=duration_s or None, links=[], quiet=True,
        accuracy=accuracy, threads=1,
    )
    for accuracy in map(float, sys.argv[4:])
)
gaps = np.abs(usual.head_m - tight.head_m)
gaps[np.isnan(usual.head_m) & np.isnan(tight.head_m)] = 0
gaps = np.nan_to_num(gaps, nan=np.inf).reshape(rows, -1).max(axis=1)
print(json.dumps({"rows": rows, "gaps_m": gaps[usual.solved & tight.solved].tolist()}))
"""


def stored_bits(bench: Bench, model: Model, isa: str) -> dict[str, bytes]:
    bench.run(model.study(bench), 64, isa=isa)
    with h5py.File(bench.result) as file:
        design = next(iter(file["designs"].values()))
        return {
            name: item[()].tobytes()
            for name, item in design.items()
            if isinstance(item, h5py.Dataset) and item.dtype.kind in "fiu"
        }


def exactness(bench: Bench) -> str:
    package = bench.binary.parent / "python"
    if not package.is_dir():
        raise UnavailableError("the Python package is not built")
    sets = bench.instruction_sets()
    rows = []
    for model in compared(bench):
        heads = round(HEADS_A_SECOND * bench.seconds)
        command = [sys.executable, "-c", TRIAL, model.path, model.duration_s, heads, USUAL, TIGHT]
        trial = json.loads(output_of(command, {"PYTHONPATH": str(package)}))
        gaps = np.array(trial["gaps_m"] or [np.inf])
        # A control that acts a second later can fall on the other side of a reporting time.
        if (np.median(gaps) if model.duration_s else gaps.max()) > AGREEMENT_M:
            bench.faults.append(f"{model.label}: the heads differ from those of a tight solve")
        first, *others = (stored_bits(bench, model, isa) for isa in sets)
        alike = all(other == first for other in others)
        if not alike:
            bench.faults.append(f"{model.label}: the instruction sets give different bits")
        rows.append(
            [model.label, f"{trial['rows']:,}", f"{np.sum(gaps <= AGREEMENT_M):,}"]
            + [f"{1000 * np.median(gaps):.3f}", f"{1000 * gaps.max():,.3f}"]
            + [("yes" if alike else "no") if others else ""]
        )
    header = ["Model", "Samples", "With every head within 1 cm", "Worst head: median, mm"]
    return table([*header, "greatest, mm", f"Same bits on {' and '.join(sets)}"], rows)
