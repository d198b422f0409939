"""The faults of the Rust crates under `import-export`."""

from .finding import ProductFinding
from .scripts import CADMPEG_CENTROIDS, CADMPEG_WRITE, TRUCK_READ
from .small_assemblies import (
    MOVED,
    PIECE,
    SECOND,
    TOP,
    USE,
    coloured,
    placed,
    placed_by_operator,
    single,
    with_coloured_use,
    with_subassembly,
)
from .small_products import FIRST_FACE, SOLID, colour, operator, quantified_usage, usage
from .symptoms import loses, misplaces, refuses, writes_pattern

CADMPEG, TRUCK = "cadmpeg", "truck-stepio"

OF_CRATES = [
    ProductFinding(
        "cadmpeg-shared-subassembly",
        "A subassembly that is used twice is written once, with each of its components twice. No loss is reported.",
        {CADMPEG: writes_pattern(CADMPEG_WRITE, "'inner'.*'inner'", "the output has the usage `inner` twice")},
        with_subassembly(uses=2),
        with_subassembly(uses=1),
        # If another usage is lost, a copy may be taken for it.
        "structure occurrence-name placement",
        cases="shared-subassembly|subassembly-shared-by-two-assemblies|doubling-levels|first-frames-differ|mixed-forms",
        needs="subassembly that is used twice",
    ),
    ProductFinding(
        "cadmpeg-operator",
        "An operator that is the whole transformation is not read, and the component lies at the origin. "
        "That is reported as a loss.",
        {CADMPEG: misplaces(CADMPEG_CENTROIDS, [(11, 2, 3)], [(1, 2, 3)])},
        placed_by_operator(operator(SECOND, at="10.,0.,0.")),
        placed(),
        "placement",
        cases="whole-operator|mirrored",
        needs="operator as the whole transformation",
    ),
    ProductFinding(
        "cadmpeg-quantified-usage",
        "A next assembly usage that also has a quantity is not recognised, and its component leaves the assembly. "
        "That is reported only as a record that is not written.",
        {CADMPEG: loses(CADMPEG_WRITE, "NEXT_ASSEMBLY_USAGE_OCCURRENCE")},
        placed(use=quantified_usage(USE, TOP, PIECE)),
        placed(),
        "structure",
        cases="quantity-of-pieces|quantity-with-a-unit",
        needs="quantity",
    ),
    ProductFinding(
        "cadmpeg-overridden-colour",
        "If one face or one occurrence overrides the colour of a solid, all the rest of it loses that colour. "
        "That is reported only as records that are not written.",
        {CADMPEG: loses(CADMPEG_WRITE, "0.25,0.25,0.25")},
        single(coloured(colour(1100, FIRST_FACE, "1.,0.,0.", overridden=1000))),
        single(coloured(colour(1100, FIRST_FACE, "1.,0.,0."))),
        "colour",
        cases="colour-of-a-face|colour-of-an-occurrence",
        needs="colour of one (face|occurrence)",
    ),
    ProductFinding(
        "cadmpeg-mirror",
        "A usage that mirrors its component is left out. That is reported as a loss, and only rigid placements are offered.",
        {CADMPEG: loses(CADMPEG_WRITE, "NEXT_ASSEMBLY_USAGE_OCCURRENCE")},
        placed(operator(SECOND, y="0.,-1.,0.")),
        placed(operator(SECOND)),
        "structure",
        needs="mirrored",
        is_promised=False,
    ),
    ProductFinding(
        "cadmpeg-colour-of-an-occurrence",
        "The colour of one occurrence is lost. That is reported as a loss.",
        {CADMPEG: loses(CADMPEG_WRITE, "0.75,0.75,0.75")},
        with_coloured_use("0.75,0.75,0.75"),
        placed(MOVED, coloured(colour(1100, SOLID, "0.75,0.75,0.75", overridden=1000))),
        "colour",
        is_promised=False,
    ),
    ProductFinding(
        "cadmpeg-reference-designator",
        "A reference designator is lost.",
        {CADMPEG: loses(CADMPEG_WRITE, "'probe'")},
        placed(use=usage(USE, TOP, PIECE, designator="'probe'")),
        placed(use=usage(USE, TOP, PIECE, name="probe")),
        "occurrence-name",
        cases="reference-designators|altered-and-stock-part-on-a-board",
        needs="reference designator",
        is_promised=False,
    ),
    ProductFinding(
        "ruststep-apostrophe",
        "A file is refused if a string has a doubled apostrophe.",
        {TRUCK: refuses(TRUCK_READ, status=1)},
        single(name="it''s"),
        single(name="its"),
        features="",
        cases="apostrophes-and-backslashes|long-names|names-like-syntax",
        needs="apostrophe",
        kernel="ruststep",
    ),
]
