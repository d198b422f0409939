"""Checks result folders of `import-export` against Open CASCADE's kernel and the arithmetic of the cases.

Each solid of each input must be valid. The verdicts on each output must agree with where its solids really lie.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from .case_arithmetic import Corners, Table, expected_solids

TOLERANCE = 0.001
CRASHES_THE_KERNEL = b"EXTERNALLY_DEFINED_GENERAL_PROPERTY"
FEATURES_OF_SOLIDS = ("structure", "placement", "shape")


def main(folders: list[Path]) -> None:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    expected = expected_solids()
    inputs: set[str] = set()
    outputs = 0
    mistakes = []
    for folder in folders:
        for case, tests in tests_with_output(folder).items():
            source = folder / tests[0]["input"]["path"]
            if CRASHES_THE_KERNEL in source.read_bytes():
                continue
            if case not in inputs:
                solids = read_solids(source)
                inputs.add(case)
                if not solids or not all(map(is_valid, solids)):
                    mistakes.append(f"{case}: the input has no solid, or an invalid one")
            outputs += 1
            is_right = are_same(expected[case], read_solids(folder / tests[0]["output"]["path"]))
            if mistake := wrong_verdict(is_right, {test["feature"]: test["verdict"] for test in tests}):
                mistakes.append(f"{folder.name}: {case}: {mistake}")
    if mistakes or not outputs:
        sys.exit("\n".join(mistakes) or "there is no output to check")
    print(f"{len(inputs)} inputs have valid solids, and the verdicts on {outputs} outputs agree with arithmetic")


def tests_with_output(folder: Path) -> dict[str, list[Table]]:
    tests = defaultdict(list)
    for test in json.loads((folder / "results.json").read_bytes())["cases"]:
        if test.get("output") and test["feature"] in FEATURES_OF_SOLIDS:
            tests[test["id"]].append(test)
    return tests


def wrong_verdict(is_right: bool, verdicts: dict[str, str]) -> str | None:
    if is_right and "fail" in (verdicts.get("placement"), verdicts.get("shape")):
        return "every solid is in its place, yet placement or shape failed"
    if not is_right and set(verdicts.values()) == {"pass"}:
        return "a solid is lost, added or out of place, yet every test passed"
    return None


def read_solids(file: Path) -> list[Any]:
    reader = STEPControl_Reader()
    reader.ReadFile(str(file))
    reader.TransferRoots()
    return list(explore(reader.OneShape(), TopAbs_SOLID))


def explore(shape: object, kind: object) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def is_valid(solid: object) -> bool:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties)
    return bool(BRepCheck_Analyzer(solid).IsValid() and properties.Mass() > 0)


def are_same(expected: list[Corners], solids: list[Any]) -> bool:
    left = [list({BRep_Tool.Pnt_s(TopoDS.Vertex(it)).Coord() for it in explore(one, TopAbs_VERTEX)}) for one in solids]
    for corners in expected:
        found = next((it for it in left if lie_on(it, corners) and lie_on(corners, it)), None)
        if found is None:
            return False
        left.remove(found)
    return not left


def lie_on(points: Corners, others: Corners) -> bool:
    return all(any(math.dist(point, other) <= TOLERANCE for other in others) for point in points)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
