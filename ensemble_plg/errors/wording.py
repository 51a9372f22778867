"""Phrases for messages."""

from collections.abc import Sequence


def counted(count: float, noun: str) -> str:
    """Such as "1 speck" or "2,196 specks"."""
    number = f"{count:,.0f}" if count == int(count) else f"{count:g}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def some(texts: Sequence[str], joint: str = ", ", most: int = 5) -> str:
    """The first few, and how many more there are."""
    if len(texts) <= most:
        return joint.join(texts)
    return joint.join([*texts[:most], f"and {len(texts) - most:,} more"])
