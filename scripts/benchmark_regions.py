"""The part of the benchmark on regions: what walls cost, beside the periodic box."""

from functools import partial

import numpy as np
import shapely
from measuring import INSTANT, engine_ns, in_a_new_process, peak_of, side_by_side
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.model import Model
from ensemble_plg.shapes import Region, make_case

OBJECTS = 10**6
SHAPES = [("disk", 1), ("square", 1), ("rectangle", 10), ("cross", 5), ("ellipse", 3), ("polygon_3", 1)]


def island(corners: int) -> Region:
    """Its coast has bays within bays, down to the length of a side."""
    rng = np.random.default_rng(0)
    waves = np.arange(1, corners // 2 + 1)
    spectrum = np.append(0, (rng.normal(size=len(waves)) + 1j * rng.normal(size=len(waves))) / (waves + 2) ** 1.2)
    log_radius = np.fft.irfft(spectrum, corners)
    points = np.exp(0.3 * log_radius / log_radius.std() + 2j * np.pi * np.arange(corners) / corners)
    return plg.read_region(shapely.Polygon(np.column_stack([points.real, points.imag])))


def winding_strip(fill: float = 0.02, bends: int = 5) -> Region:
    """A river of 1,000 corners, which fills this share of its bounding box."""
    along = np.linspace(0, 1, 500)
    middle = shapely.LineString(np.column_stack([along, np.sin(np.pi * bends * along) / 2]))
    half_width = fill / middle.length / 2
    return plg.read_region(shapely.buffer(middle, half_width, cap_style="flat", join_style="mitre"))


def regions(rounds: int) -> None:
    walled = {"disk": Region.disk(), "1,000 corners": island(1000), "strip of 2%": winding_strip()}
    walled["100,000 corners"] = island(100_000)
    models = [INSTANT, *(Model(region=region) for region in walled.values())]
    times, peaks = [], []
    for case in (make_case(*shape) for shape in SHAPES):
        for model in models:
            engine_ns(case, 10**5, model)
        periodic, *others = side_by_side([partial(engine_ns, case, OBJECTS, model) for model in models], rounds)
        times.append([str(case), periodic, *(other / periodic for other in others)])
        peaks.append([str(case), *(in_a_new_process(peak_of, case, OBJECTS, model) for model in models)])
    print(f"\nAt {OBJECTS:,} objects, times the periodic box:")
    print(tabulate(times, ["shape", "periodic, ns", *walled], floatfmt=".2f"))
    print("\nBytes an object:")
    print(tabulate(peaks, ["shape", "periodic", *walled], floatfmt=".0f"))
