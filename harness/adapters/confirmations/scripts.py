"""Short scripts that use each product's own API, with nothing of the harness in between.

Each reads `in.stp` in its folder. It writes `out.stp` or `out.json`, and exits with 3 or 1 if the file is refused.
"""

import importlib
import multiprocessing
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Script:
    text: str
    interpreter: tuple[str, ...] = (sys.executable, "-c")

    def then(self, text: str) -> "Script":
        return Script(self.text + text, self.interpreter)


OCCT_READ = Script("""
from OCP.STEPControl import STEPControl_Reader
from OCP.IFSelect import IFSelect_RetDone
reader = STEPControl_Reader()
done = reader.ReadFile("in.stp") == IFSelect_RetDone
""")
OCCT_CHECK = OCCT_READ.then("raise SystemExit(0 if done and reader.WS().ModelCheckList(False).IsEmpty(True) else 3)")
OCCT_WRITE = OCCT_READ.then("reader.WS().SendAll('out.stp')")
STEPUTILS_WRITE = Script("""
from steputils import p21
try:
    p21.readfile("in.stp").save("out.stp")
except p21.ParseError:
    raise SystemExit(3)
""")
XCAF_READ = Script("""
from OCP.STEPCAFControl import STEPCAFControl_Reader, STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
reader = STEPCAFControl_Reader()
reader.SetSHUOMode(True)
reader.ReadFile("in.stp")
reader.Transfer(document)
""")
XCAF_WRITE = XCAF_READ.then("writer = STEPCAFControl_Writer(); writer.Transfer(document); writer.Write('out.stp')")
XCAF_CENTROIDS = XCAF_READ.then("""
import json
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.XCAFDoc import XCAFDoc_DocumentTool
solids = TopExp_Explorer(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetOneShape(), TopAbs_SOLID)
centroids = []
while solids.More():
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solids.Current(), properties)
    centroids.append(properties.CentreOfMass().Coord())
    solids.Next()
open("out.json", "w").write(json.dumps(centroids))
""")
GMSH_CENTROIDS = Script("""
import gmsh, json
gmsh.initialize(readConfigFiles=False)
centroids = [gmsh.model.occ.getCenterOfMass(*solid) for solid in gmsh.model.occ.importShapes("in.stp")]
open("out.json", "w").write(json.dumps(centroids))
""")
FREECAD_READ = Script(
    """
import freecad, FreeCAD, Import, Part
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Import").SetBool("ExpandCompound", False)
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Import").SetBool("ShowProgress", False)
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("DuplicateLabels", True)
document = FreeCAD.newDocument(hidden=True)
Import.insert("in.stp", document.Name, useLinkGroup=True)
""",
    ("freecad-python", "-c"),
)
FREECAD_WRITE = FREECAD_READ.then("Import.export(document.RootObjects, 'out.stp', keepPlacement=True)")
FREECAD_CENTROIDS = FREECAD_READ.then("""
import json
centroids = [list(solid.CenterOfMass) for root in document.RootObjects for solid in Part.getShape(root).Solids]
open("out.json", "w").write(json.dumps(centroids))
""")
# Only the graphical interface keeps colours. It runs with no screen, and is slow to start.
FREECAD_WRITE_COLOURS = Script(
    FREECAD_WRITE.text.replace("Import.", "ImportGui.").replace(
        "import freecad, FreeCAD, Import, Part",
        "import freecad, FreeCAD, FreeCADGui; FreeCADGui.showMainWindow(); import ImportGui",
    ),
    FREECAD_WRITE.interpreter,
)
JS_READ = Script(
    """
const fs = require("fs");
const read = require("occt-import-js")().then((occt) => occt.ReadStepFile(fs.readFileSync("in.stp"), null));
""",
    ("node", "--liftoff-only", "--eval"),
)
JS_RESULT = JS_READ.then("read.then((result) => fs.writeFileSync('out.json', JSON.stringify(result)));")
# Each corner of a tetrahedron is listed three times, so the mean of the list is the centroid.
JS_CENTROIDS = JS_READ.then("""
const mean = (all) => [0, 1, 2].map((axis) => all.reduce((sum, it, at) => sum + (at % 3 == axis) * it, 0) / 12);
const centroids = (result) => result.meshes.map((mesh) => mean(mesh.attributes.position.array));
read.then((result) => fs.writeFileSync("out.json", JSON.stringify(centroids(result))));
""")
CADMPEG_WRITE = Script("out.stp", ("cadmpeg-copy", "in.stp"))
CADMPEG_CENTROIDS = Script(
    "import os, subprocess; subprocess.run(['cadmpeg-copy', 'in.stp', 'out.stp']); os.replace('out.stp', 'in.stp')"
).then(XCAF_CENTROIDS.text)
STEP_IO_WRITE = Script("out.stp", ("step-io-copy", "in.stp"))
TRUCK_READ = Script("in.stp", ("truck-shells",))


@cache
def run(script: Script, text: str) -> tuple[int, str]:
    """Runs a script in a process of its own, and gives its exit status and what it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.stp").write_text(text, encoding="utf-8")
        status = exit_status(script, folder)
        return status, "".join(output.read_text(encoding="utf-8") for output in Path(folder).glob("out.*"))


def exit_status(script: Script, folder: str) -> int:
    if "OCP" not in script.text or "fork" not in multiprocessing.get_all_start_methods():
        settings = {"FREECAD_USER_HOME": folder, "FREECAD_USER_TEMP": folder, "QT_QPA_PLATFORM": "offscreen"}
        settings["NODE_PATH"] = str(Path(sys.prefix, "node_modules"))
        command, environment = [*script.interpreter, script.text], os.environ | settings
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False).returncode
    # Open CASCADE takes a second to import, which a fork spares each script.
    importlib.import_module("OCP")
    process = multiprocessing.get_context("fork").Process(target=execute_quietly, args=(script.text, folder))
    process.start()
    process.join()
    return process.exitcode or 0


def execute_quietly(text: str, folder: str) -> None:
    os.chdir(folder)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    exec(text, {})  # noqa: S102
