"""occt-import-js reads a file into a tree of meshes. This writes that tree down as a product that can be compared.

Each node becomes a part, and so does each mesh that has a name of its own. All lie in the root's coordinates.
"""

import json
import math
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from protocol import Reply, Request, serve
from records import Records, listed, quoted, reals

Json = dict[str, Any]

HEADER = """\
ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('what occt-import-js has read'),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
"""


def handle(request: Request) -> Reply:
    result = read(request["input"])
    if "exception" in result:
        return {"outcome": "crashed", "message": result["exception"]}
    if not result["success"]:
        return {"outcome": "rejected", "message": "ReadStepFile had no success"}
    if not all(map(has_flat_faces, result["meshes"])):
        return {"outcome": "undecided", "message": "the mesh of a curved face cannot be compared with that face"}
    product = Product(result["meshes"])
    for root in result["root"]["children"]:
        product.node(root)
    Path(request["output"]).write_text(f"{HEADER}{product}ENDSEC;\nEND-ISO-10303-21;\n", encoding="ascii")
    return {"outcome": "accepted"}


def read(path: str) -> Json:
    node = node_process()
    assert node.stdin and node.stdout
    print(path, file=node.stdin, flush=True)
    if line := node.stdout.readline():
        return dict(json.loads(line))
    node_process.cache_clear()
    return {"exception": f"node ended with status {node.wait()}"}


@cache
def node_process() -> subprocess.Popen[str]:
    """The package is installed in the virtual environment."""
    # For files this small, optimising the WebAssembly takes longer than it saves.
    command: list[str | Path] = ["node", "--liftoff-only", Path(__file__).with_name("occt_import_js.mjs")]
    environment = os.environ | {"NODE_PATH": str(Path(sys.prefix, "node_modules"))}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8", env=environment)


def has_flat_faces(mesh: Json) -> bool:
    normals, triangles = triples(mesh["attributes"]["normal"]["array"]), triples(mesh["index"]["array"])
    faces = (triangles[face["first"] : face["last"] + 1] for face in mesh["brep_faces"])
    return all(math.dist(normals[at], normals[face[0][0]]) < 1e-5 for face in faces for it in face for at in it)


class Product(Records):
    def __init__(self, meshes: list[Json]) -> None:
        super().__init__()
        self.meshes = meshes
        application = self.add("APPLICATION_CONTEXT('')")
        self.product_context = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self.definition_context = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        self.millimetre = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        self.origin = self.add(f"AXIS2_PLACEMENT_3D('',{self.point((0, 0, 0))},$,$)")

    def node(self, node: Json) -> tuple[str, str]:
        meshes = [self.meshes[index] for index in node["meshes"]]
        own = [mesh for mesh in meshes if mesh["name"] in ("", node["name"])]
        components = [self.part(mesh["name"], [mesh], []) for mesh in meshes if mesh not in own]
        return self.part(node["name"], own, components + [self.node(child) for child in node["children"]])

    def part(self, name: str, meshes: list[Json], components: list[tuple[str, str]]) -> tuple[str, str]:
        """Gives its definition and its representation."""
        product = self.add(f"PRODUCT('{len(self.lines)}',{quoted(name)},'',({self.product_context}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{self.definition_context})")
        context = self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({self.millimetre}))"
            "REPRESENTATION_CONTEXT('','3D'))"
        )
        shape = self.add(f"SHAPE_REPRESENTATION('',{listed([self.origin, *map(self.solid, meshes)])},{context})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({self.shape_of(definition)},{shape})")
        for child, child_shape in components:
            usage = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{len(self.lines)}','','',{definition},{child},$)")
            identity = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{self.origin},{self.origin})")
            relationship = self.add(
                f"(REPRESENTATION_RELATIONSHIP('','',{child_shape},{shape})"
                f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({identity})SHAPE_REPRESENTATION_RELATIONSHIP())"
            )
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{self.shape_of(usage)})")
        return definition, shape

    def shape_of(self, owner: str) -> str:
        return self.add(f"PRODUCT_DEFINITION_SHAPE('','',{owner})")

    def solid(self, mesh: Json) -> str:
        points = triples(mesh["attributes"]["position"]["array"])
        triangles = triples(mesh["index"]["array"])
        faces = [self.face([points[corner] for corner in triangle]) for triangle in triangles]
        for source in mesh["brep_faces"]:
            for face in faces[source["first"] : source["last"] + 1]:
                self.paint(face, source["color"])
        shell = self.add(f"CLOSED_SHELL('',{listed(faces)})")
        solid = self.add(f"FACETED_BREP('',{shell})")
        self.paint(solid, mesh.get("color"))
        return solid

    def paint(self, item: str, colour: list[float] | None) -> None:
        if colour:
            style = self.add(f"COLOUR_RGB('',{reals(map(to_srgb, colour))[1:-1]})")
            for wrapper in [
                "FILL_AREA_STYLE_COLOUR('',{})",
                "FILL_AREA_STYLE('',({}))",
                "SURFACE_STYLE_FILL_AREA({})",
                "SURFACE_SIDE_STYLE('',({}))",
                "SURFACE_STYLE_USAGE(.BOTH.,{})",
                "PRESENTATION_STYLE_ASSIGNMENT(({}))",
            ]:
                style = self.add(wrapper.format(style))
            self.add(f"STYLED_ITEM('',({style}),{item})")


def triples(values: list[Any]) -> list[list[Any]]:
    return [values[start : start + 3] for start in range(0, len(values), 3)]


def to_srgb(linear: float) -> float:
    """Open CASCADE takes the colours of a file for sRGB, and the library passes on its linear values."""
    return 12.92 * linear if linear <= 0.0031308 else 1.055 * linear ** (1 / 2.4) - 0.055


if __name__ == "__main__":
    serve(handle)
