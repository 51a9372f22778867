"""GeoPackages, with all their layers."""

from collections.abc import Iterator, Mapping

from ...errors import InputError
from ...errors.wording import arguments, some
from ...shapes.features import Feature, Map, traces_of
from ...shapes.traces import Id, ids_among
from ..reading import Reading
from ..selection import pick_hint, picked_part
from .gdal import read_layers

_JOURNAL_MODE = slice(18, 20)  # bytes of SQLite's header


def read_geopackage(raw: bytes, is_region: bool) -> Reading:
    layers, complaints = _layers(raw, with_points=False)
    with_polygons = [name for name, own in layers.items() if any(each.polygons for each in own)]
    used = with_polygons or [name for name, own in layers.items() if any(each.lines for each in own)]
    key = _key_of(layers, in_any_capitals=len(used) <= 1)  # among several, programs rely on `layer` beside `Layer`
    if len(used) > 1 or is_region:
        layers = {name: _marked(own, key, name) for name, own in layers.items()}
    features = [each for name, own in layers.items() for each in _named(own, name, is_one_of_several=len(used) > 1)]
    traces, notes = traces_of(features, "map")
    if len(used) > 1:
        several = f"has {len(used):,} layers ({some(used)}), and without a pick all are read"
        notes = (*notes, f"{several}; {pick_hint(key, used[0])} takes one")
    return Reading(traces, (*notes, *complaints))


def layer_of_points(raw: bytes, pick: Mapping[str, object]) -> Map:
    """The one that is picked, or else its only one. A plot's boundary and crowns often lie beside that."""
    layers, notes = _layers(raw, with_points=True)
    used = [name for name, own in layers.items() if any(each.points for each in own)]
    key = _key_of(layers, in_any_capitals=True)
    if name := picked_part(used, key, pick):
        return Map(_marked(layers[name], key, name), "map", notes)
    if len(used) > 1:
        way_on = arguments(pick={key: used[0]})
        raise InputError(f"has {len(used):,} layers of points ({some(used)}); {way_on} takes one")
    if used and len(layers) > 1:
        notes = (f"read the layer {used[0]}, since the {len(layers) - 1:,} beside it held no points", *notes)
    return Map([each for name in used or layers for each in layers[name]], "map", notes)


def _key_of(layers: dict[str, list[Feature]], in_any_capitals: bool) -> str:
    """The attribute that holds a layer's name. It must not hide a field of the file's own."""
    fields = {field for own in layers.values() for each in own[:1] for field in each.attributes}
    is_taken = "layer" in (map(str.lower, fields) if in_any_capitals else fields)
    return "gpkg_layer" if is_taken else "layer"


def _layers(raw: bytes, with_points: bool) -> tuple[dict[str, list[Feature]], tuple[str, ...]]:
    # QGIS leaves files in a mode in which SQLite would look for a log beside them.
    raw = raw[: _JOURNAL_MODE.start] + b"\1\1" + raw[_JOURNAL_MODE.stop :]
    return read_layers(raw, "GPKG", with_points=with_points)


def _marked(features: list[Feature], key: str, layer: str) -> list[Feature]:
    return [each._replace(attributes={**each.attributes, key: layer}) for each in features]


def _named(features: list[Feature], layer: str, is_one_of_several: bool) -> Iterator[Feature]:
    ids = ids_among([each.attributes for each in features], [each.id.in_name for each in features])
    for feature, given in zip(features, ids, strict=True):
        feature = feature._replace(id=given if len(ids) > 1 else Id())
        if is_one_of_several:
            own_id = Id(f"{layer[:20]}_{given.in_name}", feature.id.own)  # it is cut to 40 letters, and needs its end
            feature = feature._replace(id=own_id)
        yield feature
