"""Has Open CASCADE export an ordinary coloured assembly in millimetres, to try `validate --profile practice` on."""

import argparse
from pathlib import Path

from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeSphere
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_ColorRGBA
from OCP.STEPCAFControl import STEPCAFControl_Controller, STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound, TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_Centroid, XCAFDoc_ColorCurv, XCAFDoc_ColorSurf, XCAFDoc_DocumentTool, XCAFDoc_Volume

SCHEMAS = {"ap214": "AP214IS", "ap242": "AP242DIS"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder for the four files")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True)
    STEPCAFControl_Controller.Init_s()
    for protocol, schema in SCHEMAS.items():
        Interface_Static.SetCVal_s("write.step.schema", schema)
        for has_properties in (False, True):
            path = folder / f"{protocol}{'-properties' if has_properties else ''}.stp"
            writer = STEPCAFControl_Writer()
            if not writer.Transfer(assembly(has_properties)) or writer.Write(str(path)) != IFSelect_RetDone:
                raise SystemExit(f"{path}: the export failed")


def assembly(has_properties: bool) -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    labels = {name: shapes.AddShape(shape, False) for name, shape in parts().items()}
    for label in labels.values():
        colours.SetColor(label, Quantity_ColorRGBA(0.2, 0.4, 0.8, 1.0), XCAFDoc_ColorSurf)
    labels |= {"axle": shapes.NewShape(), "cart": shapes.NewShape()}
    usages = [("axle", "pin"), ("axle", "pin"), ("axle", "ball"), ("cart", "axle"), ("cart", "axle"), ("cart", "pads")]
    occurrences = [
        shapes.AddComponent(labels[parent], labels[child], location(step))
        for step, (parent, child) in enumerate(usages)
    ]
    shapes.UpdateAssemblies()

    red = Quantity_ColorRGBA(1.0, 0.0, 0.0, 1.0)
    colours.SetColor(occurrences[1], red, XCAFDoc_ColorSurf)
    colours.SetColor(labels["ball"], Quantity_ColorRGBA(0.1, 0.7, 0.1, 0.5), XCAFDoc_ColorSurf)
    for kind, use in ((TopAbs_FACE, XCAFDoc_ColorSurf), (TopAbs_EDGE, XCAFDoc_ColorCurv)):
        first = TopExp_Explorer(shapes.GetShape_s(labels["pin"]), kind).Current()
        colours.SetColor(shapes.AddSubShape(labels["pin"], first), red, use)
    for name, label in labels.items():
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))
        if has_properties:
            store_properties(label, shapes.GetShape_s(label))
    return document


def parts() -> dict[str, TopoDS_Shape]:
    """A plain solid, a solid with a void, and a part of two solids."""
    pads, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(pads)
    for x in (0, 20):
        builder.Add(pads, BRepPrimAPI_MakeBox(gp_Pnt(x, 0, 0), 10, 8, 2).Shape())
    ball = BRepAlgoAPI_Cut(BRepPrimAPI_MakeSphere(9).Shape(), BRepPrimAPI_MakeSphere(4).Shape()).Shape()
    return {"pin": BRepPrimAPI_MakeCylinder(3, 20).Shape(), "ball": ball, "pads": pads}


def location(step: int) -> TopLoc_Location:
    transform = gp_Trsf()
    transform.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(1, 2, 3)), 0.4 * step)
    transform.SetTranslationPart(gp_Vec(40 * step, 5, 0))
    return TopLoc_Location(transform)


def store_properties(label: TDF_Label, shape: TopoDS_Shape) -> None:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties)
    XCAFDoc_Volume.Set_s(label, properties.Mass())
    XCAFDoc_Centroid.Set_s(label, properties.CentreOfMass())


if __name__ == "__main__":
    main()
