"""Models small enough to solve by hand, and a way to run studies of them."""

import math

import h5py
import numpy as np

# A reservoir at 50 m feeds A (at 10 m), and through it B (at 20 m).
LINE = """
[JUNCTIONS]
A 10 6
B 20 4
[RESERVOIRS]
R 50
[PIPES]
RA R A 1000 150 120
AB A B 500 100 120
[TAGS]
LINK AB old
[OPTIONS]
Units LPS
"""
# With a third pipe, too thin to matter, so that a bore whose loss overflows leaves it unsolved.
LOOP = LINE.replace("[TAGS]", "RB R B 5000 20 120\n[TAGS]")
DESIGN = '[[design]]\nname = "d"\nnetwork = "m.inp"\n'


def loss(flow_l_s, length_m, bore_mm, c=120):
    """Hazen-Williams, with the constants of EPANET's manual, which are good to 1e-4."""
    return 10.667 * length_m * (flow_l_s / 1000 / c) ** 1.852 / (bore_mm / 1000) ** 4.871


def velocity(flow_l_s, bore_mm):
    return flow_l_s / 1000 / (math.pi / 4 * (bore_mm / 1000) ** 2)


def pressure_at_b(a_l_s=6, b_l_s=4):
    return 30 - loss(a_l_s + b_l_s, 1000, 150) - loss(b_l_s, 500, 100)


def write_study(headroom, text, model=LINE):
    headroom.write("m.inp", model)
    return headroom.write("s.toml", text if "[[design]]" in text else text + "\n" + DESIGN).name


def run_study(headroom, text, *flags, model=LINE, samples=4):
    """Return every dataset of the result by path, and those of design "d" by name too."""
    study = write_study(headroom, text, model)
    headroom("run", study, "-o", "out.h5", "--force", "--quiet", "--samples", samples, *flags)
    return read_datasets(headroom.folder / "out.h5")


def read_datasets(path):
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset) and not name.startswith("provenance"):
            text = h5py.check_string_dtype(item.dtype)
            found[name.removeprefix("designs/d/")] = list(item.asstr()) if text else item[()]

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def within_sampling_error(found, probability, samples):
    return np.all(
        abs(found - probability) <= 4 * np.sqrt(probability * (1 - probability) / samples)
    )
