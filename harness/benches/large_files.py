"""The inputs of the validation benchmark. Each is written piece by piece, since a child inherits peak memory."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

HEAD = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','2000-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('{}'));
ENDSEC;
DATA;
"""
TAIL = "ENDSEC;\nEND-ISO-10303-21;\n"

Add = Callable[[str], str]


def empty_file(folder: Path) -> Path:
    path = folder / "empty.stp"
    path.write_text(HEAD.format("ANY") + TAIL)
    return path


def repeated(source: Path, copies: int, folder: Path) -> Path:
    """The file with so many copies of its instances, each under names of its own."""
    head, rest = source.read_bytes().split(b"DATA;", 1)
    data, tail = rest.rsplit(b"ENDSEC;", 1)
    pieces = re.split(rb"('[^']*'|#\d+)", data)
    names = {index: int(piece[1:]) for index, piece in enumerate(pieces) if re.fullmatch(rb"#\d+", piece)}
    last_name = max(names.values())
    path = folder / f"{copies}-copies.stp"
    with path.open("wb") as file:
        file.write(head + b"DATA;")
        for copy in range(copies):
            for index, name in names.items():
                pieces[index] = b"#%d" % (name + copy * last_name)
            file.write(b"".join(pieces))
        file.write(b"ENDSEC;" + tail)
    return path


def ifc_building(walls: int, folder: Path) -> Path:
    """A conforming IFC4 model: one storey of placed, extruded walls, each with a property set."""
    path = folder / f"{walls}-walls.ifc"
    names = count(1)
    with path.open("w") as file:

        def add(record: str) -> str:
            name = next(names)
            file.write(f"#{name}={record.replace('GUID', repr(f'{name:022}'))};\n")
            return f"#{name}"

        file.write(HEAD.format("IFC4"))
        origin = add(f"IFCAXIS2PLACEMENT3D({add('IFCCARTESIANPOINT((0.,0.,0.))')},$,$)")
        context = add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{origin},$)")
        units = add(f"IFCUNITASSIGNMENT(({add('IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)')}))")
        project = add(f"IFCPROJECT(GUID,$,'Project',$,$,$,$,({context}),{units})")
        ground = add(f"IFCLOCALPLACEMENT($,{origin})")
        storey = add(f"IFCBUILDINGSTOREY(GUID,$,'Ground',$,$,{ground},$,$,.ELEMENT.,0.)")
        add(f"IFCRELAGGREGATES(GUID,$,$,$,{project},({storey}))")
        elements = ",".join(add_wall(add, number, context, ground, origin) for number in range(walls))
        add(f"IFCRELCONTAINEDINSPATIALSTRUCTURE(GUID,$,$,$,({elements}),{storey})")
        file.write(TAIL)
    return path


def add_wall(add: Add, number: int, context: str, ground: str, origin: str) -> str:
    up, along = add("IFCDIRECTION((0.,0.,1.))"), add("IFCDIRECTION((1.,0.,0.))")
    axes = add(f"IFCAXIS2PLACEMENT3D({add(f'IFCCARTESIANPOINT(({number}.,0.,0.))')},{up},{along})")
    placement = add(f"IFCLOCALPLACEMENT({ground},{axes})")
    centre = add(f"IFCAXIS2PLACEMENT2D({add('IFCCARTESIANPOINT((0.5,0.1))')},$)")
    profile = add(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{centre},1.,0.2)")
    solid = add(f"IFCEXTRUDEDAREASOLID({profile},{origin},{up},3.)")
    body = add(f"IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))")
    shape = add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({body}))")
    wall = add(f"IFCWALL(GUID,$,'Wall {number}',$,$,{placement},{shape},$,.STANDARD.)")
    width = add("IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(0.2),$)")
    properties = add(f"IFCPROPERTYSET(GUID,$,'Sizes',$,({width}))")
    add(f"IFCRELDEFINESBYPROPERTIES(GUID,$,$,$,({wall}),{properties})")
    return wall
