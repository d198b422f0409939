"""The faults of the Open CASCADE kernel, each in all the products that show it."""

from dataclasses import replace

from .finding import ProductFinding
from .scripts import (
    FREECAD_CENTROIDS,
    FREECAD_WRITE,
    GMSH_CENTROIDS,
    JS_CENTROIDS,
    JS_RESULT,
    XCAF_CENTROIDS,
    XCAF_WRITE,
)
from .small_assemblies import (
    EXTRA,
    FIRST,
    IDENTITY,
    MOVED,
    PIECE,
    PLAIN_USE,
    SECOND,
    SECOND_USE,
    SECOND_USE_OF_PIECE,
    TEXT,
    TOP,
    USE,
    coloured,
    mapped,
    mapped_twice,
    nested,
    placed,
    placed_by_operator,
    single,
    with_attribute,
    with_coloured_use,
)
from .small_products import (
    FIRST_FACE,
    ORIGIN,
    SOLID,
    attribute,
    by_transformation,
    colour,
    frame,
    operator,
    part,
    product,
    quantified_usage,
    usage,
)
from .symptoms import Point, Symptom, crashes, loses, misplaces, raises, writes, writes_pattern

XCAF, FREECAD, GMSH, JS = "occt-xcaf", "freecad", "gmsh", "occt-import-js"
CENTROIDS = {XCAF: XCAF_CENTROIDS, FREECAD: FREECAD_CENTROIDS, GMSH: GMSH_CENTROIDS, JS: JS_CENTROIDS}
# gmsh writes no names.
OUTPUTS = {XCAF: XCAF_WRITE, FREECAD: FREECAD_WRITE, JS: JS_RESULT}
OF_SOLIDS = "structure placement shape"
NAMES = "part-name occurrence-name"
SOURCE = "#900=EXTERNAL_SOURCE(IDENTIFIER('a'));"
OFF_ORIGIN, TURNED = frame(FIRST, at="10.,0.,0."), frame(SECOND, x="0.,1.,0.")
BOTH_IN_ONE = frame(SECOND, at="0.,-10.,0.", x="0.,1.,0.")
LINKED_SOLID = (
    f"#1000=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#{SOLID}),#{PIECE + 2});"
    f"#1001=SHAPE_REPRESENTATION_RELATIONSHIP('','',#{PIECE + 1},#1000);"
)
COLOURED_FACE = coloured(colour(1100, FIRST_FACE, "0.75,0.75,0.75", overridden=1000))
OWN_SOLID = product(
    part(TOP, "top", ORIGIN, SECOND, SOLID) + part(PIECE, "piece", FIRST) + IDENTITY + MOVED,
    PLAIN_USE + by_transformation(USE, TOP, PIECE, FIRST, SECOND),
)


def misplaced(right: list[Point], wrong: list[Point], *products: str) -> dict[str, Symptom]:
    return {name: misplaces(CENTROIDS[name], right, wrong) for name in products or CENTROIDS}


def lost(wanted: str, *products: str) -> dict[str, Symptom]:
    return {name: loses(OUTPUTS[name], wanted) for name in products or OUTPUTS}


KINDS = [
    ProductFinding(
        "external-property",
        "Reading an `externally_defined_general_property` ends in a segmentation fault.",
        {name: crashes(CENTROIDS[name]) for name in (XCAF, FREECAD, GMSH)},
        single(SOURCE, "#901=EXTERNALLY_DEFINED_GENERAL_PROPERTY('','',$,IDENTIFIER('b'),#900);"),
        single(SOURCE, "#901=EXTERNALLY_DEFINED_CLASS('',$,IDENTIFIER('b'),#900);"),
        features="",
        cases="library-property|plib-property-and-class-version",
        needs="library|external",
    ),
    ProductFinding(
        "order-of-frames",
        "The two frames of a transformation are applied in the wrong order, as first⁻¹ · second. "
        "That can misplace a component whose own frame is not the identity, if one of the two is turned.",
        misplaced([(-2, -9, 3)], [(-12, 1, 3)]),
        placed(TURNED, first=OFF_ORIGIN),
        placed(BOTH_IN_ONE),
        "placement",
        cases="first-frame-turned|first-frames-differ|mixed-units-in-frames",
        needs="^(?!.*mapped item).*first frame",
    ),
    ProductFinding(
        "order-of-origin-and-target",
        "The origin and the target of a mapped item are applied in the same wrong order.",
        misplaced([(-2, -9, 3)], [(-12, 1, 3)]),
        mapped(TURNED, first=OFF_ORIGIN),
        mapped(BOTH_IN_ONE),
        "placement",
        cases="mapped-item-with-origin",
        needs="first frame",
    ),
    ProductFinding(
        "default-x-axis",
        "A placement with no reference direction may get another x axis than the default of ISO 10303-42, "
        "which turns the component by 90°.",
        misplaced([(1, 3, -2)], [(2, 3, 1)]),
        placed(frame(SECOND, z="0.,1.,0.", x=None)),
        placed(frame(SECOND, z="0.,1.,0.")),
        "placement",
        cases="default-axes|default-x-beside-z-along-x",
        needs="left to its default",
    ),
    ProductFinding(
        "operator-as-second-item",
        "An operator as the second item of a transformation is ignored, and the component stays at the origin.",
        misplaced([(11, 2, 3)], [(1, 2, 3)]),
        placed(operator(SECOND, at="10.,0.,0.")),
        placed_by_operator(operator(SECOND, at="10.,0.,0.")),
        "placement",
        cases="operator",
        needs="placement by operator",
    ),
    ProductFinding(
        "mirror",
        "An operator that mirrors a component places it unmirrored.",
        misplaced([(1, -2, 3)], [(1, 2, 3)]),
        placed_by_operator(operator(SECOND, y="0.,-1.,0.")),
        placed_by_operator(operator(SECOND, at="0.,-4.,0.")),
        "placement",
        cases="mirrored",
        needs="mirrored",
    ),
    ProductFinding(
        "listed-target",
        "If the root's representation lists the target of a mapped item, that frame moves the whole assembly. "
        "The cause is the option `read.step.root.transformation`, which is on by default.",
        misplaced([(11, 2, 3)], [(21, 2, 3)]),
        mapped(MOVED, SECOND),
        mapped(MOVED),
        OF_SOLIDS,
        cases="mapped-item",
        needs="^a placement by mapped item$",
    ),
    ProductFinding(
        "mapped-subassembly",
        "A subassembly that a mapped item places loses the components that it places by transformation.",
        misplaced([(1, 2, 3), (11, 2, 3)], [(1, 2, 3)]),
        nested(is_mapped=True),
        nested(),
        OF_SOLIDS,
        cases="mixed-forms",
        needs="a subassembly.*mapped item",
    ),
    ProductFinding(
        "mapped-linked-shape",
        "A mapped item places nothing if a relationship ties the component's solids to its representation.",
        misplaced([(11, 2, 3), (21, 2, 3)], [(1, 2, 3)], XCAF, FREECAD, GMSH)
        | misplaced([(11, 2, 3), (21, 2, 3)], [], JS),
        mapped_twice(LINKED_SOLID, items=()),
        mapped_twice(LINKED_SOLID, items=(), is_mapped=False),
        OF_SOLIDS,
        needs="linked shape.*mapped item",
    ),
    ProductFinding(
        "two-listed-targets",
        "If the root's representation lists the targets of two mapped items, their solids also come twice.",
        misplaced([(11, 2, 3), (21, 2, 3)], [(11, 2, 3), (21, 2, 3), (31, 2, 3), (41, 2, 3)], XCAF, FREECAD, JS),
        mapped_twice(lists_targets=True),
        mapped_twice(),
        OF_SOLIDS,
        needs="(several components|used twice).*mapped item",
        same_cause_as="listed-target",
    ),
    ProductFinding(
        "colours-under-listed-targets",
        "The faces of those solids then lose their colours.",
        lost("0.75", XCAF),
        mapped_twice(COLOURED_FACE, lists_targets=True),
        mapped_twice(COLOURED_FACE),
        "colour",
        needs="(several components|used twice).*mapped item",
        same_cause_as="listed-target",
    ),
    ProductFinding(
        "coloured-mapped-use",
        "If a usage that a mapped item places has a colour, the import ends with the exception "
        "`A null Label has no attribute`.",
        {name: raises(script) for name, script in CENTROIDS.items()},
        mapped(MOVED, SECOND) + coloured(colour(1100, SOLID, "0.75,0.75,0.75", overridden=1000, context=USE + 4)),
        mapped(MOVED, SECOND) + coloured(),
        features="",
        needs="mapped item.*colour of one occurrence",
    ),
    ProductFinding(
        "quantified-usage",
        "A next assembly usage that also has a quantity is not recognised. "
        "Its component leaves the assembly, and lies at the origin.",
        misplaced([(11, 2, 3)], [(1, 2, 3)]),
        placed(use=quantified_usage(USE, TOP, PIECE)),
        placed(),
        OF_SOLIDS,
        cases="quantity-of-pieces|quantity-with-a-unit",
        needs="quantity",
    ),
    ProductFinding(
        "name-of-mapped-component",
        "A component that a mapped item places loses its name, and so does its usage.",
        lost("piece"),
        mapped(),
        placed(),
        NAMES,
        cases="mapped-item.*",
        needs="mapped item",
    ),
    ProductFinding(
        "name-under-operator",
        "If an operator is the second item of a transformation, the usage's name becomes that of the part.",
        lost("piece"),
        placed(operator(SECOND)),
        placed(),
        # An empty part that is moved and renamed cannot be recognised.
        f"{NAMES} structure",
        cases="operator",
        needs="placement by operator",
    ),
    ProductFinding(
        "colour-under-operator",
        "If an operator is the second item of a transformation, the occurrence's colour replaces that of the part.",
        lost("0.25", XCAF),
        with_coloured_use("0.75,0.75,0.75", SECOND_USE_OF_PIECE, second=operator(SECOND, at="10.,0.,0.")),
        with_coloured_use("0.75,0.75,0.75", SECOND_USE_OF_PIECE),
        "colour",
        needs="placement by operator.*colour of one occurrence",
    ),
    ProductFinding(
        "apostrophe-before-bracket",
        "A string is ended early at a doubled apostrophe before `)`, and the part loses its name.",
        lost("probe"),
        single(name="probe(''x'');"),
        single(name="probe(''x''y);"),
        NAMES,
        cases="names-like-syntax",
        needs="apostrophe",
    ),
    ProductFinding(
        "backslashes-written-single",
        r"Backslashes that look like an escape are written single, and so become one: the name `\S\a` becomes `á`.",
        {name: writes(OUTPUTS[name], r"'x\S\a'") for name in (XCAF, FREECAD)},
        single(name=r"x\\S\\a"),
        single(name=r"x\\M\\a"),
        f"{NAMES} property",
        needs="backslash",
    ),
    ProductFinding(
        "blanks-at-the-ends",
        "A part's name loses the blanks at its ends.",
        lost(" probe ", XCAF, FREECAD),
        single(name=" probe "),
        single(name="a probe b"),
        NAMES,
        cases="blanks-in-names",
        needs="space at the start or end",
    ),
    ProductFinding(
        "name-without-ascii",
        "A part whose name has no visible ASCII character gets its number for a name. Release 8.0 does not do that.",
        lost("Ω", JS),
        single(name="\\X2\\03A9\\X0\\"),
        single(name="\\X2\\03A9\\X0\\a"),
        "part-name",
        cases="names-in-other-scripts",
        needs="beyond ASCII",
    ),
    ProductFinding(
        "attribute-encoded-twice",
        "Text outside ASCII in a user-defined attribute is encoded twice: `ü` becomes `Ã¼`.",
        {XCAF: writes(XCAF_WRITE, "Ã¼")},
        with_attribute(TEXT.replace("probe", r"\X2\00FC\X0\ ")),
        with_attribute(TEXT),
        "property",
        cases="text-attribute",
        needs="beyond ASCII",
    ),
    ProductFinding(
        "own-solid",
        "A solid of an assembly's own becomes a new component.",
        {
            name: writes_pattern(OUTPUTS[name], r"(?i)PRODUCT\('SOLID'", "a part is named Solid")
            for name in (XCAF, FREECAD)
        },
        OWN_SOLID,
        placed(),
        "structure",
        cases="assembly-with-own-solid",
        needs="^an assembly with a solid of its own$",
        is_promised=False,
    ),
    ProductFinding(
        "higher-usage",
        "A higher usage is lost, although the SHUO modes are on. The cases give it no style.",
        {XCAF: loses(XCAF_WRITE, "SPECIFIED_HIGHER", "'probe'")},
        nested(f"#1000=SPECIFIED_HIGHER_USAGE_OCCURRENCE('H','probe','',#{TOP},#{PIECE},$,#{USE},#{SECOND_USE});"),
        nested(name="probe"),
        "structure",
        cases="higher-usage.*",
        needs="higher usage",
        is_promised=False,
    ),
    ProductFinding(
        "description",
        "A part's description is lost.",
        lost("probe"),
        single(description="probe"),
        single(name="probe"),
        "part-name",
        cases="descriptions-and-versions",
        needs="^a description$",
        is_promised=False,
    ),
    ProductFinding(
        "reference-designator",
        "A reference designator is lost.",
        lost("'probe'", XCAF),
        placed(use=usage(USE, TOP, PIECE, designator="'probe'")),
        placed(use=usage(USE, TOP, PIECE, name="probe")),
        "occurrence-name",
        cases="reference-designators|altered-and-stock-part-on-a-board",
        needs="reference designator",
        is_promised=False,
    ),
    ProductFinding(
        "attribute-of-a-usage",
        "A user-defined attribute of one usage moves to the part, and so holds for every use of it.",
        {
            XCAF: writes_pattern(
                XCAF_WRITE,
                r"OCCURRENCE\([^;]*,(#\d+),\$\);.*PROPERTY_DEFINITION\('note',\$,\1\)",
                "the attribute `note` is on the part",
            )
        },
        placed(MOVED, attribute(EXTRA, USE, TOP + 2, TEXT)),
        placed(MOVED, attribute(EXTRA, TOP, TOP + 2, TEXT)),
        "property",
        cases="attributes-at-every-level",
        needs="property of a usage",
        is_promised=False,
    ),
    ProductFinding(
        "unit-of-an-attribute",
        "A measure in a user-defined attribute becomes a bare number, with no unit.",
        {XCAF: writes(XCAF_WRITE, "REAL_REPRESENTATION_ITEM('note',7.)")},
        with_attribute("MEASURE_REPRESENTATION_ITEM('note',LENGTH_MEASURE(7.),#5)"),
        with_attribute(TEXT),
        "property",
        cases="measure-attributes",
        needs="measure as a property",
        is_promised=False,
    ),
    ProductFinding(
        "point-attribute",
        "A user-defined attribute whose value is a point is lost.",
        lost("'note'", XCAF),
        with_attribute("CARTESIAN_POINT('note',(7.,7.,7.))"),
        with_attribute(TEXT),
        "property",
        cases="point-attribute",
        needs="point as a property",
        is_promised=False,
    ),
]

OF_THE_KERNEL = [replace(kind, kernel="Open CASCADE") for kind in KINDS]
