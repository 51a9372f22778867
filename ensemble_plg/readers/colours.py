"""Colours as single numbers, and as a user types them."""

import re

import numpy as np
from PIL import ImageColor

WHITE = 0xFFFFFF


def packed(pixels: np.ndarray) -> np.ndarray:
    """From (..., RGB) of 8 bits to one number each, 0xRRGGBB."""
    numbers = np.zeros(pixels.shape[:-1], np.int32)
    for channel in range(3):
        numbers <<= 8
        numbers |= pixels[..., channel]
    return numbers


def unpacked(colour: int) -> np.ndarray:
    """Red, green and blue, from 0 to 255."""
    return np.array([colour >> 16, (colour >> 8) & 255, colour & 255])


def colour_named(text: str) -> int | None:
    """The colour that "#ff0000", "255,0,0" or "red" means, packed; None if the text is no colour."""
    text = text.strip()
    if re.fullmatch(r"\d+\s*,\s*\d+\s*,\s*\d+", text):
        text = f"rgb({text})"
    try:
        levels = ImageColor.getrgb(text)[:3]
    except ValueError:
        return None
    return int(packed(np.array(levels, np.uint8))) if max(levels) <= 255 else None


def colour_name(colour: int) -> str:
    """Such as "#ff0000"."""
    return f"#{colour:06x}"
