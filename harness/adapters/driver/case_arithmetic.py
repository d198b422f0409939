"""Where the solids of each product case lie, worked out from its short form with none of the harness's code."""

import math
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Vector = tuple[float, ...]
Corners = list[Vector]
Table = dict[str, Any]

SUITES = Path(__file__).resolve().parents[3] / "abstract-tests"
# The base of the cases' block, as shares of its width and depth, and how much height its top loses along each.
BASE = [(0.0, 0.0), (1.0, 0.0), (0.8, 1.0), (0.1, 0.6)]
SLOPE = (0.3, 0.15)


def expected_solids() -> dict[str, list[Corners]]:
    """For the id of each case, the corners of each solid in the root's coordinates."""
    expected = {}
    for file in sorted(SUITES.glob("*/products/*.toml")):
        module = file.parents[1].name.partition("-")[0]
        for case in tomllib.loads(file.read_text(encoding="utf-8"))["case"]:
            parts = {part.get("key", part["name"]): part for part in case["parts"]}
            usages = [usage for usage in case.get("usages", []) if "of" in usage and not usage.get("promissory")]
            roots = parts.keys() - {usage["of"] for usage in usages}
            expected[f"{module}/product/{case['id']}"] = [it for root in roots for it in solids_of(root, parts, usages)]
    return expected


def solids_of(key: str, parts: dict[str, Table], usages: list[Table]) -> Iterator[Corners]:
    part = parts[key]
    for solid in ([{"size": part["size"]}] if "size" in part else []) + part.get("solids", []):
        yield [out_of(solid, corner) for corner in block(*solid["size"])]
    for usage in usages:
        if usage["in"] == key:
            for corners in solids_of(usage["of"], parts, usages):
                yield [out_of(usage, into(usage.get("from", {}), corner)) for corner in corners]


def block(width: float, depth: float, height: float) -> Corners:
    tops = [(x, y, 1 - SLOPE[0] * x - SLOPE[1] * y) for x, y in BASE]
    return [(x * width, y * depth, z * height) for x, y, top in tops for z in (0, top)]


def out_of(frame: Table, point: Vector) -> Vector:
    """Takes a point from the frame's coordinates to those in which the frame is given."""
    rows = zip(*axes(frame), strict=True)
    return tuple(start + dot(row, point) for start, row in zip(frame.get("at", (0, 0, 0)), rows, strict=True))


def into(frame: Table, point: Vector) -> Vector:
    offset = minus(point, frame.get("at", (0, 0, 0)))
    return tuple(dot(axis, offset) for axis in axes(frame))


def axes(frame: Table) -> list[Vector]:
    """As `build_axes` of ISO 10303-42 derives them."""
    z = unit(frame.get("z", (0, 0, 1)))
    reference = frame.get("x", (0, 1, 0) if abs(z[0]) == 1 else (1, 0, 0))
    x = unit(minus(reference, scaled(z, dot(reference, z))))
    y = (z[1] * x[2] - z[2] * x[1], z[2] * x[0] - z[0] * x[2], z[0] * x[1] - z[1] * x[0])
    return [x, scaled(y, -1) if frame.get("mirrored") else y, z]


def dot(first: Vector, second: Vector) -> float:
    return sum(a * b for a, b in zip(first, second, strict=True))


def minus(first: Vector, second: Vector) -> Vector:
    return tuple(a - b for a, b in zip(first, second, strict=True))


def scaled(vector: Vector, factor: float) -> Vector:
    return tuple(factor * a for a in vector)


def unit(vector: Vector) -> Vector:
    return scaled(vector, 1 / math.hypot(*vector))
