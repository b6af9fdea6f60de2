"""Places on the 1280 x 720 page that every screen is laid out on, whatever the window's size."""

from typing import NamedTuple

Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> "Box":
        return cls(centre[0] - width / 2, centre[1] - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> Point:
        return self.at(0.5, 0.5)

    def at(self, across: float, down: float) -> Point:
        """The point at these shares of the width and height."""
        return self.x + across * self.width, self.y + down * self.height

    def contains(self, point: Point) -> bool:
        return self.x <= point[0] < self.right and self.y <= point[1] < self.bottom

    def inset(self, sides: float, ends: float | None = None) -> "Box":
        ends = sides if ends is None else ends
        return Box(self.x + sides, self.y + ends, self.width - 2 * sides, self.height - 2 * ends)

    def columns(self, count: int, gap: float = 16) -> list["Box"]:
        width = (self.width - gap * (count - 1)) / max(1, count)
        return [Box(self.x + index * (width + gap), self.y, width, self.height) for index in range(count)]

    def rows(self, count: int, gap: float = 16) -> list["Box"]:
        height = (self.height - gap * (count - 1)) / max(1, count)
        return [Box(self.x, self.y + index * (height + gap), self.width, height) for index in range(count)]

    def cut_top(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        """The top strip, and what remains below it."""
        return self._replace(height=height), Box(self.x, self.y + height + gap, self.width, self.height - height - gap)

    def cut_left(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        """The left strip, and what remains beside it."""
        return self._replace(width=width), Box(self.x + width + gap, self.y, self.width - width - gap, self.height)


PAGE = Box(0, 0, 1280, 720)
BODY = Box(48, 120, 1184, 492)
"""A menu screen's content, between its header and its footer."""
FOOTER = Box(48, 632, 1184, 60)
STAGE = Box(32, 76, 1216, 564)
"""What a tool's view may draw on, between the title bar and the effort bars."""
