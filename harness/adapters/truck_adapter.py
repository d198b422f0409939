"""truck-stepio reads shells, and nothing of products or units.

The output is therefore the input, with the faces of each shell replaced by those that truck-stepio has read.
"""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

from protocol import Reply, Request, serve
from records import Point, Records, listed

SHELL = re.compile(r"^#(\d+) *= *(CLOSED|OPEN)_SHELL *\([^;]*;", re.MULTILINE)


def handle(request: Request) -> Reply:
    answer = subprocess.run(["truck-shells", request["input"]], capture_output=True, text=True, check=False)
    if answer.returncode:
        return {"outcome": "rejected" if answer.returncode == 1 else "crashed", "message": answer.stderr}
    shells = json.loads(answer.stdout)
    text = Path(request["input"]).read_text(encoding="utf-8")
    if len(SHELL.findall(text)) != len(re.findall(r"\b(?:CLOSED|OPEN)_SHELL\b", text)):
        return {"outcome": "undecided", "message": "the adapter finds a shell only at the start of a line"}
    if any(
        "Plane" not in face["surface"].get("ElementarySurface", {}) for it in shells.values() for face in it["faces"]
    ):
        return {"outcome": "undecided", "message": "the adapter can write down only flat faces"}
    records = Records(first=1 + max(map(int, re.findall(r"#(\d+)", text))))

    def as_read(record: re.Match[str]) -> str:
        shell = shells.get(record[1], {"faces": []})
        faces = [records.face(*(corners(shell, bound) for bound in face["boundaries"])) for face in shell["faces"]]
        return f"#{record[1]}={record[2]}_SHELL('',{listed(faces)});"

    data, end, rest = SHELL.sub(as_read, text).rpartition("ENDSEC;")
    Path(request["output"]).write_text(f"{data}{records}{end}{rest}", encoding="utf-8")
    return {"outcome": "accepted"}


def corners(shell: dict[str, Any], bound: list[dict[str, Any]]) -> list[Point]:
    starts = [shell["edges"][use["index"]]["vertices"][0 if use["orientation"] else 1] for use in bound]
    return [[shell["vertices"][start][axis] for axis in "xyz"] for start in starts]


if __name__ == "__main__":
    serve(handle)
