"""What the products that use Open CASCADE get wrong themselves."""

from .finding import ProductFinding
from .open_cascade import COLOURED_FACE, FREECAD, JS, lost
from .scripts import FREECAD_WRITE, FREECAD_WRITE_COLOURS
from .small_assemblies import (
    MOVED,
    PIECE,
    SECOND,
    SECOND_USE_OF_PIECE,
    coloured,
    mapped,
    placed,
    single,
    with_coloured_inner_use,
    with_coloured_subassembly,
    with_coloured_use,
    with_second_part,
)
from .small_products import ORIGIN, SECOND_SOLID, SOLID, colour, frame, part, presentation, product, tetrahedron
from .symptoms import leaves_a_solid_unstyled, writes, writes_nothing, writes_pattern

TWO_SOLIDS = tetrahedron(SECOND_SOLID) + colour(1000, SOLID, "0.75,0.75,0.75") + presentation(1200, PIECE + 2, 1000)
# The result has linear colours, and this is 0.75 in sRGB.
LINEAR_GREY = "0.5225"

OF_ITS_USERS = [
    ProductFinding(
        "freecad-mapped-assembly",
        "An assembly whose only component is placed by a mapped item is replaced by that component.",
        lost("'top'", FREECAD),
        mapped(),
        placed(),
        "structure",
        cases="mapped-item-with-.*",
        needs="^a placement by mapped item$",
    ),
    ProductFinding(
        "freecad-coloured-subassembly",
        "In a coloured use of a subassembly with a solid of its own, one of two uses in one place loses its colour.",
        {FREECAD: leaves_a_solid_unstyled(FREECAD_WRITE_COLOURS)},
        with_coloured_subassembly(apart="0.,0.,0."),
        with_coloured_subassembly(apart="5.,0.,0."),
        "colour",
        needs="solid of its own.*two usages in one place.*colour of one occurrence",
    ),
    ProductFinding(
        "freecad-empty-part",
        "A part with no solid is left out.",
        lost("'empty'", FREECAD),
        with_second_part("empty", is_empty=True),
        with_second_part("empty"),
        "structure",
        cases="empty-part|empty-subassembly",
        needs="part with no solid",
        is_promised=False,
    ),
    ProductFinding(
        "freecad-several-roots",
        "Several parts that no assembly uses are put into a new assembly.",
        {FREECAD: writes(FREECAD_WRITE, "PRODUCT('LinkGroup'")},
        with_second_part("other", is_used=False),
        with_second_part("other"),
        "structure",
        cases="two-roots|made-from-a-casting|replacement|tool-for-a-part|altered-part",
        needs="second root",
        is_promised=False,
    ),
    ProductFinding(
        "freecad-empty-root",
        "A file whose only part has no solid gives no output.",
        {FREECAD: writes_nothing(FREECAD_WRITE)},
        product(part(PIECE, "probe", ORIGIN)),
        single(name="probe"),
        features="",
        needs="part with no solid",
        is_promised=False,
        same_cause_as="freecad-empty-part",
    ),
    ProductFinding(
        "freecad-coloured-first-use",
        "If the first use of a part has a colour of its own, the second use gets a copy of the part.",
        {FREECAD: writes_pattern(FREECAD_WRITE_COLOURS, r"(PRODUCT\('piece'.*){2}", "the output has `piece` twice")},
        with_coloured_use("0.75,0.75,0.75", SECOND_USE_OF_PIECE),
        placed(MOVED, coloured(), SECOND_USE_OF_PIECE),
        "structure",
        needs="used twice.*colour of one occurrence",
        is_promised=False,
    ),
    ProductFinding(
        "js-colour-of-a-placed-face",
        "A face loses its own colour if its part is a component.",
        lost(LINEAR_GREY, JS),
        placed(MOVED, COLOURED_FACE),
        single(COLOURED_FACE),
        "colour",
        needs="colour of one face",
    ),
    ProductFinding(
        "js-colour-of-a-placed-solid",
        "So does a solid of a part that has several.",
        lost(LINEAR_GREY, JS),
        placed(MOVED, TWO_SOLIDS, solids=(SOLID, SECOND_SOLID)),
        product(part(PIECE, "piece", ORIGIN, SOLID, SECOND_SOLID), TWO_SOLIDS),
        "colour",
        needs="several solids",
        same_cause_as="js-colour-of-a-placed-face",
    ),
    ProductFinding(
        "js-colour-of-an-inner-use",
        "The colour of an occurrence is lost if that lies in a subassembly.",
        lost(LINEAR_GREY, JS),
        with_coloured_inner_use("0.75,0.75,0.75"),
        with_coloured_use("0.75,0.75,0.75"),
        "colour",
        needs="a subassembly.*colour of one occurrence",
    ),
    ProductFinding(
        "js-place-of-an-empty-part",
        "A part with no solid has no place, since the result has no frames.",
        lost("77", JS),
        placed(frame(SECOND, at="77.,0.,0."), solids=()),
        placed(frame(SECOND, at="77.,0.,0.")),
        "placement",
        needs="part with no solid",
        is_promised=False,
    ),
    ProductFinding(
        "js-empty-root",
        "A root with no solid is left out.",
        lost("probe", JS),
        product(part(PIECE, "probe", ORIGIN)),
        single(name="probe"),
        features="",
        needs="part with no solid",
        is_promised=False,
    ),
]
