"""Ways to see a third party fail through its own API, with nothing of the harness in between."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

Symptom = Callable[[str], bool]
"""Takes the text of an exchange file, and says whether the fault shows on it."""

OCCT_READ = """
from OCP.STEPControl import STEPControl_Reader
from OCP.IFSelect import IFSelect_RetDone
reader = STEPControl_Reader()
done = reader.ReadFile("in.stp") == IFSelect_RetDone
"""
OCCT_CHECK = OCCT_READ + "raise SystemExit(0 if done and reader.WS().ModelCheckList(False).IsEmpty(True) else 3)"
OCCT_WRITE = OCCT_READ + "reader.WS().SendAll('out.stp')"
STEPUTILS_WRITE = """
from steputils import p21
try:
    p21.readfile("in.stp").save("out.stp")
except p21.ParseError:
    raise SystemExit(3)
"""
REFUSED = 3


def crashes(script: str) -> Symptom:
    return lambda text: run(script, text)[0] < 0


def refuses(script: str) -> Symptom:
    return lambda text: run(script, text)[0] == REFUSED


def writes(script: str, wrong: str) -> Symptom:
    """Part 21 ignores line ends, so they are dropped before `wrong` is looked for."""
    return lambda text: wrong in run(script, text)[1].replace("\n", "")


def loses(script: str, *wanted: str) -> Symptom:
    """It writes a file, with none of the wanted texts."""

    def is_lost(text: str) -> bool:
        written = run(script, text)[1].replace("\n", "")
        return bool(written) and not any(it in written for it in wanted)

    return is_lost


def ruststep_refuses(text: str) -> bool:
    command = ["cargo", "run", "--quiet", "--example", "ruststep_parse"]
    answer = subprocess.run(command, input=text, capture_output=True, text=True, check=False, cwd=Path(__file__).parent)
    return {"accepted": False, "rejected": True}[answer.stdout.strip()]


def run(script: str, text: str) -> tuple[int, str]:
    """Runs a script on in.stp in a process of its own, and gives its exit status and out.stp."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.stp").write_text(text, encoding="utf-8")
        status = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, check=False).returncode
        output = Path(folder, "out.stp")
        return status, output.read_text(encoding="utf-8") if output.exists() else ""
