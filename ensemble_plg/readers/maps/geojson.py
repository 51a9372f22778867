"""JSON: GeoJSON, QuPath's lists of features, and plain lists of points."""

import json
import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...shapes.geojson import geojson_traces
from ...shapes.lines import notes_on_ends
from ...shapes.traces import Trace, usable_points
from .. import limits
from ..reading import Reading
from ..signatures import not_read

_QUPATH_FIELDS = {"objectType", "object_type", "isLocked"}


def parsed_json(text: str) -> Any:
    _check_nesting(re.sub(r'"[^"\\\n]{0,1000}"', "", text))
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError("is not valid JSON: a number is too long, or it is nested too deeply") from None
    if isinstance(document, list) and isinstance(document[0], dict):  # QuPath's bare features
        return {"type": "FeatureCollection", "features": document}
    return document


def read_json(text: str) -> Reading:
    document = parsed_json(text)
    if isinstance(document, list):
        is_several = all(isinstance(ring, list) and len(ring) > 2 and isinstance(ring[0], list) for ring in document)
        rings = document if is_several else [document]
        return Reading([Trace([ring], notes=notes_on_ends(usable_points(ring))) for ring in rings])
    if {"images", "annotations"} <= document.keys():
        raise not_read("JSON in the form of COCO")
    if not isinstance(document.get("type"), str):
        raise InputError("is JSON, but not a GeoJSON polygon (it lacks 'type') or a list of points")
    traces, notes = geojson_traces(document, "geojson")
    if any(_QUPATH_FIELDS & trace.attributes.keys() for trace in traces):  # from a microscope
        traces = [trace._replace(coordinates="flat", system="") for trace in traces]
    return Reading(traces, notes)


def _check_nesting(text: str) -> None:
    """Before the parser recurses, or builds an object for each bracket."""
    limits.check_count(text.count("[") + text.count("{"), 2 * limits.MOST_POINTS, "brackets")
    limits.check_count(text.count(","), 4 * limits.MOST_POINTS, "values")
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")] = 1
    steps[list(b"]}")] = -1
    moves = steps[np.frombuffer(text.encode(errors="replace"), np.uint8)]
    deepest = np.cumsum(moves[moves != 0], dtype=np.int32).max(initial=0)
    limits.check_count(int(deepest), limits.MOST_NESTING, "levels of nesting")
