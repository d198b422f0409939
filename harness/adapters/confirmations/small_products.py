"""The records of the smallest products that show a translator's faults. They share no code with the harness.

Each solid is a tetrahedron whose centroid is (1, 2, 3). A part or usage takes the hundred numbers from its own.
"""

from itertools import combinations, pairwise

ORIGIN = 10
SOLID, SECOND_SOLID = 2000, 2100
FIRST_FACE = SOLID + 50
CONTEXTS = (
    "#1=APPLICATION_CONTEXT('core data for automotive mechanical design processes');"
    "#2=APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2010,#1);"
    "#3=PRODUCT_CONTEXT('',#1,'mechanical');#4=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');"
    "#5=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));#6=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));"
    "#7=(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT());"
)
CORNERS = [(0.0, 0.0, 0.0), (4.0, 0.0, 0.0), (0.0, 8.0, 0.0), (0.0, 0.0, 12.0)]
EDGES = list(combinations(range(4), 2))
# Each face's corners, anticlockwise from outside, and its normal.
FACES = {(0, 2, 1): "0.,0.,-1.", (0, 1, 3): "0.,-1.,0.", (0, 3, 2): "-1.,0.,0.", (1, 2, 3): "6.,3.,2."}


def product(*records: str) -> str:
    """It gets the first solid if the records refer to that."""
    text = "".join(records)
    return CONTEXTS + frame(ORIGIN) + text + (tetrahedron(SOLID) if f"#{SOLID}" in text else "")


def tetrahedron(n: int) -> str:
    """Its points start at #n+2, its vertices at #n+6, its edges at #n+10 and its faces at #n+50."""
    faces = range(n + 50, n + 90, 10)
    records = [f"#{n}=MANIFOLD_SOLID_BREP('',#{n + 1});#{n + 1}=CLOSED_SHELL('',({references(*faces)}));"]
    for at, corner in enumerate(CORNERS):
        records.append(f"#{n + 2 + at}=CARTESIAN_POINT('',({','.join(map(str, corner))}));")
        records.append(f"#{n + 6 + at}=VERTEX_POINT('',#{n + 2 + at});")
    edges = dict(zip(EDGES, range(n + 10, n + 34, 4), strict=True))
    for (start, end), m in edges.items():
        along = ",".join(str(b - a) for a, b in zip(CORNERS[start], CORNERS[end], strict=True))
        records.append(
            f"#{m}=EDGE_CURVE('',#{n + 6 + start},#{n + 6 + end},#{m + 1},.T.);"
            f"#{m + 1}=LINE('',#{n + 2 + start},#{m + 2});#{m + 2}=VECTOR('',#{m + 3},1.);#{m + 3}=DIRECTION('',({along}));"
        )
    for m, (corners, normal) in zip(faces, FACES.items(), strict=True):
        records.append(
            f"#{m}=ADVANCED_FACE('',(#{m + 1}),#{m + 3},.T.);#{m + 1}=FACE_OUTER_BOUND('',#{m + 2},.T.);"
            f"#{m + 2}=EDGE_LOOP('',({references(m + 6, m + 7, m + 8)}));#{m + 3}=PLANE('',#{m + 4});"
            f"#{m + 4}=AXIS2_PLACEMENT_3D('',#{n + 2 + corners[0]},#{m + 5},$);#{m + 5}=DIRECTION('',({normal}));"
        )
        for at, (start, end) in enumerate(pairwise([*corners, corners[0]])):
            edge, sense = (edges[start, end], "T") if start < end else (edges[end, start], "F")
            records.append(f"#{m + 6 + at}=ORIENTED_EDGE('',*,*,#{edge},.{sense}.);")
    return "".join(records)


def frame(n: int, at: str = "0.,0.,0.", z: str = "0.,0.,1.", x: str | None = "1.,0.,0.") -> str:
    return (
        f"#{n}=AXIS2_PLACEMENT_3D('',#{n + 1},#{n + 2},{f'#{n + 3}' if x else '$'});"
        f"#{n + 1}=CARTESIAN_POINT('',({at}));#{n + 2}=DIRECTION('',({z}));"
        + (f"#{n + 3}=DIRECTION('',({x}));" if x else "")
    )


def operator(n: int, at: str = "0.,0.,0.", y: str = "0.,1.,0.") -> str:
    return (
        f"#{n}=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',#{n + 1},#{n + 2},#{n + 3},1.,#{n + 4});"
        f"#{n + 1}=DIRECTION('',(1.,0.,0.));#{n + 2}=DIRECTION('',({y}));"
        f"#{n + 3}=CARTESIAN_POINT('',({at}));#{n + 4}=DIRECTION('',(0.,0.,1.));"
    )


def part(n: int, name: str, *items: int, description: str = "") -> str:
    """#n is its definition, #n+1 its representation and #n+2 that one's context."""
    kind = "ADVANCED_BREP_SHAPE_REPRESENTATION" if {SOLID, SECOND_SOLID} & set(items) else "SHAPE_REPRESENTATION"
    return (
        f"#{n}=PRODUCT_DEFINITION('design','',#{n + 3},#4);#{n + 1}={kind}('',({references(*items)}),#{n + 2});"
        f"#{n + 2}=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#5,#6,#7))"
        f"REPRESENTATION_CONTEXT('{n}','3D'));#{n + 3}=PRODUCT_DEFINITION_FORMATION('A','',#{n + 4});"
        f"#{n + 4}=PRODUCT('P{n}','{name}','{description}',(#3));#{n + 5}=PRODUCT_DEFINITION_SHAPE('','',#{n});"
        f"#{n + 6}=SHAPE_DEFINITION_REPRESENTATION(#{n + 5},#{n + 1});"
        f"#{n + 7}=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#{n + 4}));"
    )


def usage(n: int, parent: int, child: int, name: str = "use", designator: str = "$") -> str:
    return f"#{n}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('U{n}','{name}','',#{parent},#{child},{designator});"


def quantified_usage(n: int, parent: int, child: int) -> str:
    return (
        f"#{n}=(ASSEMBLY_COMPONENT_USAGE($)NEXT_ASSEMBLY_USAGE_OCCURRENCE()"
        f"PRODUCT_DEFINITION_RELATIONSHIP('U{n}','use','',#{parent},#{child})PRODUCT_DEFINITION_USAGE()"
        f"QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#{n + 9}));#{n + 9}=MEASURE_WITH_UNIT(LENGTH_MEASURE(5.),#5);"
    )


def by_transformation(n: int, parent: int, child: int, first: int, second: int) -> str:
    """Places the usage #n."""
    between = f"#{n + 4}=ITEM_DEFINED_TRANSFORMATION('','',#{first},#{second});"
    return between + by_relationship(n, parent, child, n + 4)


def by_relationship(n: int, parent: int, child: int, transformation: int) -> str:
    return (
        f"#{n + 1}=PRODUCT_DEFINITION_SHAPE('','',#{n});#{n + 2}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{n + 3},#{n + 1});"
        f"#{n + 3}=(REPRESENTATION_RELATIONSHIP('','',#{child + 1},#{parent + 1})"
        f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{transformation})SHAPE_REPRESENTATION_RELATIONSHIP());"
    )


def by_mapped_item(n: int, parent: int, child: int, first: int, second: int) -> str:
    """Places the usage #n. The parent must list the mapped item, #n+1."""
    return (
        f"#{n + 1}=MAPPED_ITEM('',#{n + 2},#{second});#{n + 2}=REPRESENTATION_MAP(#{first},#{child + 1});"
        f"#{n + 3}=PRODUCT_DEFINITION_SHAPE('','',#{n});#{n + 4}=SHAPE_REPRESENTATION('',(#{n + 1}),#{parent + 2});"
        f"#{n + 5}=SHAPE_DEFINITION_REPRESENTATION(#{n + 3},#{n + 4});"
    )


def attribute(n: int, owner: int, context: int, item: str) -> str:
    """A user-defined attribute named 'note'."""
    return (
        f"#{n}=PROPERTY_DEFINITION('note','user defined attribute',#{owner});#{n + 1}=GENERAL_PROPERTY('','note',$);"
        f"#{n + 2}=GENERAL_PROPERTY_ASSOCIATION('',$,#{n + 1},#{n});#{n + 3}={item};"
        f"#{n + 4}=REPRESENTATION('',(#{n + 3}),#{context});#{n + 5}=PROPERTY_DEFINITION_REPRESENTATION(#{n},#{n + 4});"
    )


def colour(n: int, item: int, rgb: str, overridden: int | None = None, context: int | None = None) -> str:
    """#n is the styled item. With `context`, it holds only in that representation."""
    styled, assignment = f"STYLED_ITEM('',(#{n + 1}),#{item})", f"PRESENTATION_STYLE_ASSIGNMENT((#{n + 2}))"
    if overridden:
        styled = f"OVER_RIDING_STYLED_ITEM('',(#{n + 1}),#{item},#{overridden})"
    if context:
        assignment = f"PRESENTATION_STYLE_BY_CONTEXT((#{n + 2}),#{context})"
    return (
        f"#{n}={styled};#{n + 1}={assignment};"
        f"#{n + 2}=SURFACE_STYLE_USAGE(.BOTH.,#{n + 3});#{n + 3}=SURFACE_SIDE_STYLE('',(#{n + 4}));"
        f"#{n + 4}=SURFACE_STYLE_FILL_AREA(#{n + 5});#{n + 5}=FILL_AREA_STYLE('',(#{n + 6}));"
        f"#{n + 6}=FILL_AREA_STYLE_COLOUR('',#{n + 7});#{n + 7}=COLOUR_RGB('',{rgb});"
    )


def presentation(n: int, context: int, *styled_items: int) -> str:
    return f"#{n}=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({references(*styled_items)}),#{context});"


def references(*numbers: int) -> str:
    return ",".join(f"#{n}" for n in numbers)
