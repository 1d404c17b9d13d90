"""Where a run's time goes: perf's samples, grouped by the names of their functions."""

import re
import shutil
from collections import Counter

from harness import Bench, BenchmarkError, UnavailableError, output_of, table
from workloads import Model, compared

# The first pattern that matches a line of "library function" decides.
STAGES = {
    "Output": r"hdf5|libcrypto|::results::|ByteWriter|Tally::(write|quantiles)|::occupied",
    "Draws": r"::uncertainty::",
    "Tallies": r"::statistics::|::Worker::",
    "Head loss": r"::headloss::|find_pipe_losses|prepare_strip",
    "Assembly": r"::solver::.*Assembly<",
    "Elimination": r"::solver::.*(factorise|Eliminator<|substitute)",
    "Rest of solver": r"::solver::",
    "Checks": r"[Jj]udge|add_up_demand",
    "Binding": r"::(Binder|DemandBinding|Ageing|Roughening|WornPipes|Operation|Events)::"
    r"|::multiply_|scatter_products",
    "System": r"\[kernel|\[k\]",
    "Other": r"",
}


def shares(bench: Bench, model: Model) -> Counter[str]:
    study = model.study(bench)
    record = bench.folder / "perf.data"
    command = bench.command(study, bench.samples_for(study))
    try:
        output_of(["perf", "record", "-e", "cpu-clock", "-F", "2000", "-N", "-o", record, *command])
    except BenchmarkError as error:
        raise UnavailableError(str(error)) from error
    report = output_of(["perf", "report", "-i", record, "--stdio", "-q", "-F", "sample,dso,sym"])
    counts: Counter[str] = Counter()
    for count, place in re.findall(r"^\s*(\d+)\s+(.*)", report, re.MULTILINE):
        counts[next(s for s, pattern in STAGES.items() if re.search(pattern, place))] += int(count)
    return counts


def stages(bench: Bench) -> str:
    if shutil.which("perf") is None:
        raise UnavailableError("perf is not installed")
    order = ["Draws", "Binding", "Head loss", "Assembly", "Elimination", "Rest of solver"]
    order += ["Checks", "Tallies", "Output", "System", "Other"]
    rows = []
    for model in compared(bench):
        counts = shares(bench, model)
        rows.append([model.label, *(f"{counts[stage] / counts.total():.0%}" for stage in order)])
    return table(["Model", *order], rows)
