"""Writes down what a product has read, for the products that cannot write STEP themselves."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

Point = Sequence[float]


class Records:
    def __init__(self, first: int = 1) -> None:
        self.first = first
        self.lines: list[str] = []
        self.points: dict[tuple[float, ...], str] = {}

    def add(self, record: str) -> str:
        """Gives the name of the new instance."""
        name = f"#{self.first + len(self.lines)}"
        self.lines.append(f"{name}={record};\n")
        return name

    def point(self, point: Point) -> str:
        key = tuple(point)
        if key not in self.points:
            self.points[key] = self.add(f"CARTESIAN_POINT('',{reals(point)})")
        return self.points[key]

    def face(self, *loops: Sequence[Point]) -> str:
        """A flat face, given by the corners of its bounds. The first bound is the outer one."""
        polygons = [self.add(f"POLY_LOOP('',{listed(map(self.point, loop))})") for loop in loops]
        bounds = [self.add(f"FACE_BOUND('',{polygon},.T.)") for polygon in polygons]
        direction = self.add(f"DIRECTION('',{reals(normal(loops[0]))})")
        frame = self.add(f"AXIS2_PLACEMENT_3D('',{self.point(loops[0][0])},{direction},$)")
        plane = self.add(f"PLANE('',{frame})")
        return self.add(f"FACE_SURFACE('',{listed(bounds)},{plane},.T.)")

    def __str__(self) -> str:
        return "".join(self.lines)


def normal(polygon: Sequence[Point]) -> Point:
    """The sum of the cross products of the spokes from its first corner, scaled to a length of 1."""
    spokes = [[to - start for to, start in zip(corner, polygon[0], strict=True)] for corner in polygon]
    total = [sum(a[i] * b[j] - a[j] * b[i] for a, b in pairwise(spokes)) for i, j in [(1, 2), (2, 0), (0, 1)]]
    length = math.hypot(*total)
    return [part / length for part in total] if length else [0, 0, 1]


def listed(values: Iterable[str]) -> str:
    return f"({','.join(values)})"


def reals(values: Iterable[float]) -> str:
    return listed(f"{value:.16E}" for value in values)


def quoted(text: str) -> str:
    doubled = text.replace("\\", "\\\\").replace("'", "''")
    return "'" + re.sub("[^ -~]", lambda it: f"\\X4\\{ord(it[0]):08X}\\X0\\", doubled) + "'"
