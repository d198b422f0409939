"""Times the validator beside its peers, on the same files and in one run. `harness/benches/run` starts it."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from large_files import empty_file, ifc_building, repeated

# Each prints the seconds that its work took, without its start-up.
TIMED = "import sys, time; {setup}; start = time.perf_counter(); {work}; print(time.perf_counter() - start)"
OPEN_CASCADE = TIMED.format(
    setup="from OCP.STEPControl import STEPControl_Reader; reader = STEPControl_Reader()",
    work="reader.ReadFile(sys.argv[1])",
)
STEPUTILS = TIMED.format(setup="from steputils import p21", work="file = p21.readfile(sys.argv[1])")
IFCOPENSHELL = TIMED.format(
    setup="from ifcopenshell import validate; validate.validate(sys.argv[2], validate.json_logger(), True)",
    work="log = validate.json_logger(); validate.validate(sys.argv[1], log, True); assert not log.statements",
)
COPIES_IN_20_MB = 43
WALLS_IN_150_000_INSTANCES = 10_000


@dataclass
class Measure:
    seconds: float
    mebibytes: float


def measure(
    command: list[str | Path], runs: int, times_itself: bool = False, stdin: Path = Path(os.devnull)
) -> Measure:
    """The median of the time and of the peak memory."""
    seconds, mebibytes = [], []
    for _ in range(runs):
        with tempfile.TemporaryFile() as output, stdin.open("rb") as source:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdin=source, stdout=output)
            _, status, usage = os.wait4(process.pid, 0)
            elapsed = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode not in ([0] if times_itself else [0, 1, 3]):
                sys.exit(f"{command} ended with {process.returncode}")
            output.seek(0)
            seconds.append(float(output.read().split()[-1]) if times_itself else elapsed)
            mebibytes.append(usage.ru_maxrss / 1024)
    return Measure(statistics.median(seconds), statistics.median(mebibytes))


def show(work: str, result: Measure, remark: str = "") -> Measure:
    print(f"| {work} | {result.seconds:.3f} s | {result.mebibytes:.0f} MiB | {remark} |", flush=True)
    return result


class Benchmark:
    def __init__(self, programs: Path, data: Path, folder: Path, runs: int) -> None:
        self.programs, self.data, self.folder, self.runs = programs, data, folder, runs

    def command(self, file: Path, schema: str, *flags: str) -> list[str | Path]:
        schema_file = self.data / "schemas/long-forms" / schema
        return [self.programs / "stepconform", "validate", file, "--schema", schema_file, "--format", "json", *flags]

    def validate(self, file: Path, schema: str, *flags: str) -> Measure:
        return measure(self.command(file, schema, *flags), self.runs)

    def evaluates_everything(self, file: Path, schema: str) -> int:
        result = json.loads(subprocess.run(self.command(file, schema), stdout=subprocess.PIPE, check=False).stdout)
        if result["unevaluated"] or result["masked"]:
            sys.exit(f"{file.name} was not checked whole: {result['unevaluated'][:3]}")
        return int(result["instances"])

    def peer(self, program: str, *files: Path, runs: int = 3) -> Measure:
        return measure([sys.executable, "-c", program, *files], min(runs, self.runs), times_itself=True)

    def ap214(self) -> None:
        assembly = self.data / "files/cad/occt-ap214-asm-as1.stp"
        small, file, large = (repeated(assembly, copies, self.folder) for copies in (4, COPIES_IN_20_MB, 430))
        count = self.evaluates_everything(file, "ap214e3.exp")
        occt = show(f"Open CASCADE `ReadFile`, 20 MB, {count} instances", self.peer(OPEN_CASCADE, file, runs=self.runs))
        show("ruststep `parse`, whole process", measure([self.programs / "examples/ruststep_parse"], 3, stdin=file))
        show("steputils `readfile`", self.peer(STEPUTILS, file, runs=1))

        full = self.validate(file, "ap214e3.exp")
        show("every rule, whole process", full, f"{full.seconds / occt.seconds:.2f} times Open CASCADE's reading")
        empty = empty_file(self.folder)
        start_up = self.validate(empty, "ap214e3.exp", "--no-rules")
        reading = self.validate(file, "ap214e3.exp", "--no-rules")
        show("`--no-rules`, whole process", reading, f"{occt.seconds / reading.seconds:.1f} times as fast")
        reading.seconds -= start_up.seconds
        show("the same, less start-up and schema", reading, f"{occt.seconds / reading.seconds:.1f} times as fast")

        tenth, tenfold = self.validate(small, "ap214e3.exp"), self.validate(large, "ap214e3.exp")
        show("every rule, 2 MB", tenth, f"20 MB takes {growth(tenth, full)}")
        show("every rule, 200 MB", tenfold, growth(full, tenfold))
        show("loading `ap242.exp`, whole process", self.validate(empty, "ap242.exp", "--no-rules"))

    def ifc4(self) -> None:
        model, warm_up = (ifc_building(walls, self.folder) for walls in (WALLS_IN_150_000_INSTANCES, 1))
        count = self.evaluates_everything(model, "ifc4.exp")
        peer = show(f"IfcOpenShell, IFC4, {count} instances", self.peer(IFCOPENSHELL, model, warm_up, runs=1))
        ours = self.validate(model, "ifc4.exp")
        show("every rule, whole process", ours, f"{peer.seconds / ours.seconds:.0f} times as fast")


def growth(smaller: Measure, larger: Measure) -> str:
    time_ratio, memory_ratio = larger.seconds / smaller.seconds, larger.mebibytes / smaller.mebibytes
    return f"{time_ratio:.1f} times the time and {memory_ratio:.1f} times the memory"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of the release build")
    parser.add_argument("data", type=Path, help="the folder with schemas/ and files/")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    print("| work | time | peak memory | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(arguments.programs, arguments.data, Path(folder), arguments.runs)
        benchmark.ap214()
        benchmark.ifc4()


if __name__ == "__main__":
    main()
