"""Looking at what a picture or a drawing was read as."""

import hashlib
import warnings

import shapely

import ensemble_plg as plg
from ensemble_plg.readers.formats import read_file
from ensemble_plg.readers.reading import Choices


def read(folder, content, **choices):
    (path := folder / "file").write_bytes(content)
    return read_file(path, Choices(**choices))


def polygons(reading):
    """In the file's units, with y downwards."""
    return [shapely.Polygon(trace.rings[0], trace.rings[1:]) for trace in reading.traces]


def said(reading):
    return "; ".join([*reading.notes, *(note for trace in reading.traces for note in trace.notes)])


def fingerprint(folder, content):
    """The outlines' names, and a digest of every bit of their corners."""
    (path := folder / "file").write_bytes(content)
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        outlines = plg.read_outlines(path)
    digest = hashlib.sha256(b"".join(each.stored.tobytes() for each in outlines)).hexdigest()
    return " ".join([*(each.name for each in outlines), digest[:12]])
