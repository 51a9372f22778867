"""Table I of Dodds and Weitz, Phys. Rev. E 67 (2003): for comparison only, never an input to an estimate."""

from typing import NamedTuple


class Published(NamedTuple):
    beta: str = ""
    alpha: str = ""


# By shape and aspect, each from one packing of 10^5 objects with random angles
PAPER: dict[tuple[str, float], Published] = {
    ("disk", 1): Published("0.278(1)", "2.564(1)"),
    ("rectangle", 1): Published("0.223(2)", "2.635(2)"),
    ("rectangle", 2): Published("0.207(2)", "2.656(2)"),
    ("rectangle", 5): Published("0.145(2)", "2.746(2)"),
    ("rectangle", 10): Published("0.094(1)", "2.828(2)"),
    ("rectangle", 20): Published("0.055(1)", "2.897(2)"),
    ("rectangle", 50): Published("0.0242(3)", "2.953(1)"),
    ("rectangle", 100): Published("0.0125(1)", "2.975(1)"),
    ("cross", 3): Published("0.169(3)", "2.710(3)"),
    ("cross", 10): Published("0.074(1)", "2.862(2)"),
    ("cross", 100): Published("0.009(1)", "2.983(2)"),
    ("six_spoke", 10): Published("0.078(2)", "2.855(3)"),
    ("star", 1): Published("0.213(2)", "2.648(4)"),
}
