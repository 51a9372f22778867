"""A field plot against its null model: python analysis/field_plot.py [FOLDER]

It makes up a plot of 60 by 40 m and saves it as a survey would. From "The survey comes in" on, it works on your own.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import ensemble_plg as plg

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "field_plot")
folder.mkdir(exist_ok=True)
random = np.random.default_rng(1)


def save_map(name: str, features: list[tuple[shapely.Geometry, dict]]) -> None:
    listed = [{"type": "Feature", "geometry": each.__geo_interface__, "properties": own} for each, own in features]
    system = {"type": "name", "properties": {"name": "EPSG:32633"}}  # UTM, in metres
    (folder / name).write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": listed}))


def lobed_crown(stem: np.ndarray, radius: float, lobes: int) -> shapely.Polygon:
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    reach = radius * (1 + 0.15 * np.cos(lobes * angle + random.uniform(0, 6))) * random.uniform(0.9, 1, 24) / 1.15
    return shapely.Polygon(stem + np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]))


corner = np.array([500_000, 5_500_000])
boundary = shapely.box(*corner, *(corner + [60, 40]))
stems = corner + random.uniform(0, [60, 40], (130, 2))
genera = random.choice(["Fagus", "Betula"], len(stems))
room = np.sort(np.linalg.norm(stems - stems[:, None], axis=-1))[:, 1] / 2
save_map("boundary.geojson", [(boundary, {})])
save_map("stems.geojson", [(shapely.Point(stem), {"Genus": genus}) for stem, genus in zip(stems, genera, strict=True)])
save_map(
    "crowns.geojson",
    [
        (lobed_crown(*tree, 5 if genus == "Fagus" else 3), {"Genus": genus})
        for *tree, genus in zip(stems, room, genera, strict=True)
    ],
)
(folder / "traits.csv").write_text("species,speed,largest_size\nFagus,1,5\nBetula,1.5,2.5\n")

# The survey comes in.
crowns = plg.read_outlines(folder / "crowns.geojson")
forest = plg.mixture_by([crown.star_hull() for crown in crowns], "Genus", traits=folder / "traits.csv")
plot = {"window": folder / "boundary.geojson", "sites": plg.read_sites(folder / "stems.geojson", species="Genus")}
deciles = pd.Index(np.arange(1, 10) / 10, name="quantile")


def sizes(areas: np.ndarray) -> pd.Series:
    return pd.Series(np.quantile(areas, deciles), deciles)


measures = {"crown_area": lambda packing: sizes(packing.areas).to_xarray(), "cover": "cover"}
ds = plg.simulate(forest, seeds=499, measure=measures, output=folder / "null_model.nc", **plot)

observed = sizes(np.array([crown.area for crown in crowns]))
print("p =", plg.envelope(ds, "crown_area", observed)["p_value"].item())
ax = plg.plot_envelope(ds, "crown_area", observed)
ax.set_ylabel("crown area (m²)")
print(plg.save_figure(ax, folder / "envelope.png"))
print(plg.save_figure(plg.plot_measure(ds, "cover"), folder / "cover.png"))
print(plg.save_figure(plg.draw(plg.pack(forest, **plot)), folder / "one_packing.png"))
print(plg.export(plg.packing_from(ds, seed=0), folder / "one_packing.gpkg"))
