"""GeoPackages, with all their layers."""

from ...errors.wording import some
from ...shapes.features import Feature, traces_of
from ...shapes.traces import Id, ids_among
from ..reading import Reading
from ..selection import pick_hint
from .gdal import Layer, read_layers

_JOURNAL_MODE = slice(18, 20)  # bytes of SQLite's header


def read_geopackage(raw: bytes) -> Reading:
    # QGIS leaves files in a mode in which SQLite would look for a log beside them.
    raw = raw[: _JOURNAL_MODE.start] + b"\1\1" + raw[_JOURNAL_MODE.stop :]
    layers, complaints = read_layers(raw, "GPKG")
    with_polygons = [layer.name for layer in layers if any(each.polygons for each in layer.features)]
    used = with_polygons or [layer.name for layer in layers if any(each.lines for each in layer.features)]
    fields = {field for layer in layers for each in layer.features[:1] for field in each.attributes}
    key = "gpkg_layer" if "layer" in fields else "layer"
    features = [each for layer in layers for each in _features(layer, key if len(used) > 1 else None)]
    traces, notes = traces_of(features, "map")
    if len(used) > 1:
        notes = (*notes, f"read {len(used):,} layers ({some(used)}); {pick_hint(key, used[0])} takes one")
    return Reading(traces, (*notes, *complaints))


def _features(layer: Layer, layer_key: str | None) -> list[Feature]:
    """Where it is one of several, `layer_key` is the attribute that gets its name."""
    ids = ids_among([each.attributes for each in layer.features], [each.id for each in layer.features])
    features = []
    for feature, given in zip(layer.features, ids, strict=True):
        feature = feature.called(given if len(ids) > 1 else Id())._replace(system=layer.system)
        if layer_key:
            # An id is cut to 40 letters, and must not lose its end.
            in_name = f"{layer.name[:20]}_{given.in_name}"
            feature = feature._replace(id=in_name, attributes={**feature.attributes, layer_key: layer.name})
        features.append(feature)
    return features
