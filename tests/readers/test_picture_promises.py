"""Pictures: released outlines stay as they are, and the limits hold."""

import struct
import zlib

import numpy as np
import pytest
import shapely

from ..helpers import refusals_within_1_gib
from ..reference import leaf
from .samples import inked, picture
from .seeing import fingerprint
from .test_segmentations import APART, COLOURS, TOUCHING, grains, tiff, with_palette

COVER = inked(shapely.Polygon(leaf() * 80 + [150, 120]).difference(shapely.Point(165, 150).buffer(12)), fineness=3)
RELEASED = {
    "one bit": picture(COVER > 0.5),
    "shaded": picture(np.rint(255 - 200 * COVER).astype(np.uint8), dpi=(300, 300)),
    "cut out": picture(np.rint(np.multiply.outer(COVER, [9, 90, 9, 255])).astype(np.uint8)),
    "floats": tiff(COVER.astype(np.float32)),
    "specks": picture(grains(rim=0)),
    "labels": picture(TOUCHING.astype(np.uint16) * 300),
    "labels in pieces": picture(np.vstack([TOUCHING, APART])),
    "palette": with_palette(APART),
    "colours": picture(COLOURS[APART]),
    "float labels": tiff(np.where(APART, APART + 10, 0).astype(np.float32)),
    "greys on white": picture(np.where(APART, APART * 10, 255).astype(np.uint8)),
}
FINGERPRINTS = {
    "one bit": "file 21a504293d07",
    "shaded": "file e7523a2e92f2",
    "cut out": "file fc120174152d",
    "floats": "file fc120174152d",
    "specks": "file d91b8c5426ff",
    "labels": "file_300 file_600 file_900 file_1200 2c070208439b",
    "labels in pieces": "file_1 file_2 file_3 file_4 file_5 file_6 file_7 694e0f50fdf9",
    "palette": "file_1 file_2 file_3 a0feedf182ad",
    "colours": "file_1 file_2 file_3 a0feedf182ad",
    "float labels": "file_1 file_2 file_3 a0feedf182ad",
    "greys on white": "file_1 file_2 file_3 a0feedf182ad",
}


@pytest.mark.parametrize("form", RELEASED)
def test_what_the_release_read_rightly_keeps_its_names_and_corners(tmp_path, form):
    assert fingerprint(tmp_path, RELEASED[form]) == FINGERPRINTS[form]


def declared(data, width, height, compression=8, tile=None):
    """A TIFF of 64-bit integers that claims this size, whatever its data."""
    tags = {256: width, 257: height, 258: 64, 259: compression, 262: 1, 339: 2}
    tags |= {322: tile, 323: tile, 324: 8, 325: len(data)} if tile else {273: 8, 278: height, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()))
    return b"II*\0" + struct.pack("<I", 8 + len(data)) + data + struct.pack("<H", len(tags)) + entries + bytes(4)


def test_the_limits_hold_for_tiffs_under_a_cap_on_memory(here):
    packer = zlib.compressobj()
    first, further = (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    swelling = first + further * 2000  # 2 GiB of zeros
    files = {
        "150,000,000 pixels": declared(swelling, 20_000, 20_000),
        "unpacks to over 600 MiB": declared(swelling, 10_000, 10_000),
        "has a tile that unpacks to over 600 MiB": declared(swelling, 16, 16, tile=16_384),
        "damaged": declared(swelling, 16, 16),
        "compression (JPEG2000) that is not read": declared(bytes(99), 16, 16, compression=34712),
    }
    for cause, message in zip(files, refusals_within_1_gib(files.values()), strict=True):
        assert cause in message and "emory" not in message
