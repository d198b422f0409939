"""Whole products of one to three parts, made of the records of `small_products`."""

from .small_products import (
    ORIGIN,
    SECOND_SOLID,
    SOLID,
    attribute,
    by_mapped_item,
    by_relationship,
    by_transformation,
    colour,
    frame,
    part,
    presentation,
    product,
    tetrahedron,
    usage,
)

TOP, PIECE, MIDDLE = 100, 200, 300
USE, SECOND_USE, THIRD_USE = 400, 500, 600
FIRST, SECOND, EXTRA = 700, 800, 900
MAPPED = USE + 1

IDENTITY = frame(FIRST)
MOVED = frame(SECOND, at="10.,0.,0.")
PLAIN_USE = usage(USE, TOP, PIECE)
SECOND_USE_OF_PIECE = usage(SECOND_USE, TOP, PIECE) + by_transformation(SECOND_USE, TOP, PIECE, FIRST, ORIGIN)
TEXT = "DESCRIPTIVE_REPRESENTATION_ITEM('note','probe')"


def single(*records: str, name: str = "piece", description: str = "") -> str:
    return product(part(PIECE, name, ORIGIN, SOLID, description=description), *records)


def placed(
    second: str = MOVED, *records: str, first: str = IDENTITY, use: str = PLAIN_USE, solids: tuple[int, ...] = (SOLID,)
) -> str:
    """One component, placed by a transformation between two frames."""
    parts = part(TOP, "top", ORIGIN, SECOND) + part(PIECE, "piece", FIRST, *solids)
    return product(parts, first, second, use, by_transformation(USE, TOP, PIECE, FIRST, SECOND), *records)


def placed_by_operator(second: str) -> str:
    parts = part(TOP, "top", ORIGIN, SECOND) + part(PIECE, "piece", SOLID)
    return product(parts, second, PLAIN_USE, by_relationship(USE, TOP, PIECE, SECOND))


def mapped(second: str = MOVED, *other_items: int, first: str = IDENTITY) -> str:
    parts = part(TOP, "top", ORIGIN, MAPPED, *other_items) + part(PIECE, "piece", FIRST, SOLID)
    return product(parts, first, second, PLAIN_USE, by_mapped_item(USE, TOP, PIECE, FIRST, SECOND))


def nested(*records: str, is_mapped: bool = False, name: str = "use") -> str:
    """The top uses the piece at its origin, and again through a subassembly that is moved."""
    place = by_mapped_item if is_mapped else by_transformation
    return product(
        part(TOP, "top", ORIGIN, MAPPED if is_mapped else SECOND),
        part(MIDDLE, "middle", EXTRA) + frame(EXTRA),
        part(PIECE, "piece", FIRST, SOLID) + IDENTITY,
        usage(USE, TOP, MIDDLE, name) + place(USE, TOP, MIDDLE, EXTRA, SECOND) + MOVED,
        usage(SECOND_USE, MIDDLE, PIECE) + by_transformation(SECOND_USE, MIDDLE, PIECE, FIRST, EXTRA),
        usage(THIRD_USE, TOP, PIECE) + by_transformation(THIRD_USE, TOP, PIECE, FIRST, ORIGIN),
        *records,
    )


def with_attribute(item: str) -> str:
    return single(attribute(EXTRA, PIECE, PIECE + 2, item))


def with_second_part(name: str, is_empty: bool = False, is_used: bool = True) -> str:
    """The top uses the piece. The second part is in the top's origin, if it is used."""
    second = (
        part(MIDDLE, name, EXTRA) if is_empty else part(MIDDLE, name, EXTRA, SECOND_SOLID) + tetrahedron(SECOND_SOLID)
    )
    use = usage(SECOND_USE, TOP, MIDDLE) + by_transformation(SECOND_USE, TOP, MIDDLE, EXTRA, ORIGIN)
    return placed(MOVED, second, frame(EXTRA), use if is_used else "")


def with_subassembly(uses: int) -> str:
    """The top uses the subassembly where it is moved, and perhaps again at its origin. That holds the piece once."""
    places = [(USE, SECOND), (THIRD_USE, ORIGIN)][:uses]
    return product(
        part(TOP, "top", ORIGIN, SECOND) + MOVED,
        part(MIDDLE, "middle", EXTRA) + frame(EXTRA),
        part(PIECE, "piece", FIRST, SOLID) + IDENTITY,
        usage(SECOND_USE, MIDDLE, PIECE, "inner") + by_transformation(SECOND_USE, MIDDLE, PIECE, FIRST, EXTRA),
        *(usage(n, TOP, MIDDLE) + by_transformation(n, TOP, MIDDLE, EXTRA, place) for n, place in places),
    )


def coloured(override: str = "") -> str:
    """The solid's colour is #1000, and `override` holds the styled item #1100."""
    styled_items = [1000, 1100] if override else [1000]
    return colour(1000, SOLID, "0.25,0.25,0.25") + override + presentation(1200, PIECE + 2, *styled_items)


def with_coloured_use(rgb: str, *records: str, second: str = MOVED) -> str:
    shape = f"#1300=SHAPE_REPRESENTATION('',(#{SECOND}),#{TOP + 2});#1301=SHAPE_DEFINITION_REPRESENTATION(#{USE + 1},#1300);"
    return placed(second, shape, coloured(colour(1100, SOLID, rgb, overridden=1000, context=1300)), *records)


def with_coloured_inner_use(rgb: str) -> str:
    """The subassembly's use of the piece has the colour."""
    shape = (
        f"#1300=SHAPE_REPRESENTATION('',(#{EXTRA}),#{MIDDLE + 2});"
        f"#1301=SHAPE_DEFINITION_REPRESENTATION(#{SECOND_USE + 1},#1300);"
    )
    return with_subassembly(uses=1) + shape + coloured(colour(1100, SOLID, rgb, overridden=1000, context=1300))


def with_coloured_subassembly(apart: str) -> str:
    """The subassembly has a solid of its own, whose colour its use overrides, and two uses of the coloured piece."""
    places = [(SECOND_USE, EXTRA), (THIRD_USE, 1400)]
    return product(
        part(TOP, "top", ORIGIN, SECOND) + MOVED,
        part(MIDDLE, "middle", EXTRA, 1400, SECOND_SOLID) + frame(EXTRA) + frame(1400, at=apart),
        part(PIECE, "piece", FIRST, SOLID) + IDENTITY + tetrahedron(SECOND_SOLID),
        usage(USE, TOP, MIDDLE) + by_transformation(USE, TOP, MIDDLE, EXTRA, SECOND),
        *(usage(n, MIDDLE, PIECE) + by_transformation(n, MIDDLE, PIECE, FIRST, place) for n, place in places),
        f"#1300=SHAPE_REPRESENTATION('',(#{SECOND}),#{TOP + 2});#1301=SHAPE_DEFINITION_REPRESENTATION(#{USE + 1},#1300);",
        coloured() + colour(1500, SECOND_SOLID, "0.5,0.5,0.5") + presentation(1700, MIDDLE + 2, 1500, 1600),
        colour(1600, SECOND_SOLID, "0.75,0.75,0.75", overridden=1500, context=1300),
    )


def mapped_twice(
    *records: str, items: tuple[int, ...] = (SOLID,), is_mapped: bool = True, lists_targets: bool = False
) -> str:
    """The top uses the piece where it is moved, and where it is moved twice as far. The piece lists the items."""
    place = by_mapped_item if is_mapped else by_transformation
    listed = [USE + 1, SECOND_USE + 1] * is_mapped + [SECOND, EXTRA] * (lists_targets or not is_mapped)
    return product(
        part(TOP, "top", ORIGIN, *listed) + MOVED + frame(EXTRA, at="20.,0.,0."),
        part(PIECE, "piece", FIRST, *items) + IDENTITY,
        *(usage(n, TOP, PIECE) + place(n, TOP, PIECE, FIRST, to) for n, to in [(USE, SECOND), (SECOND_USE, EXTRA)]),
        *records,
    )
