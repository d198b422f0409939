"""Compares the verdicts on generated IFC4 files with those of IfcOpenShell, which has its own reader and evaluator.

Exits with 1 if a kind of disagreement is not listed in outside_judge.toml, where each is settled from the schema.
"""

import argparse
import ast
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, SimpleNamespace
from typing import Any

from ifcopenshell import validate
from ifcopenshell.express import rule_executor

SETTLED = Path(__file__).with_suffix(".toml")


@dataclass
class Sample:
    path: Path
    violates: list[str]
    kinds: str

    @property
    def breaks_rule(self) -> bool:
        """Whether IfcOpenShell has the same names for what it breaks."""
        return self.kinds == "where"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the stepconform binary")
    parser.add_argument("schema", type=Path, help="the EXPRESS of IFC4")
    parser.add_argument("--count", type=int, default=500, help="how many conforming files, and how many mutants")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the files")
    arguments = parser.parse_args()
    compile_rules_once()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        command = [
            arguments.program.resolve(),
            "generate",
            "--schema",
            arguments.schema,
            "--count",
            str(arguments.count),
        ]
        # Its reader refuses many legal spellings, which would hide what it makes of the rules.
        command.append("--plain")
        conforming = generate([*command, "--size", "20"], folder / "conforming")
        mutants = generate([*command, "--violate", "any"], folder / "mutants")
        return compare(conforming + mutants)


def generate(command: list[str | Path], folder: Path) -> list[Sample]:
    subprocess.run([*command, "--force", "--out", folder], check=True, stdout=subprocess.DEVNULL)
    lines = [json.loads(line) for line in (folder / "manifest.jsonl").read_text().splitlines()]
    check = [command[0], "validate", folder, *command[2:4], "--format", "json"]
    validations = map(json.loads, subprocess.run(check, capture_output=True, check=False).stdout.splitlines())
    kinds = [" and ".join(sorted({finding["kind"] for finding in it["findings"]})) for it in validations]
    return [Sample(folder / line["file"], line["violates"], kind) for line, kind in zip(lines, kinds, strict=True)]


def compare(samples: list[Sample]) -> int:
    kinds: Counter[str] = Counter()
    examples: dict[str, Path] = {}
    agreed: Counter[bool] = Counter()
    for sample in samples:
        found = disagreements(sample, complaints(sample.path))
        agreed[bool(sample.violates)] += not found
        for kind in found:
            kinds[kind] += 1
            examples.setdefault(kind, sample.path)
    for is_mutant, name in ((False, "conforming files"), (True, "mutants")):
        total = sum(bool(sample.violates) == is_mutant for sample in samples)
        print(f"{name}: IfcOpenShell agrees on {agreed[is_mutant]} of {total}")
    settled = tomllib.loads(SETTLED.read_text())["settled"]
    status = 0
    for kind, count in sorted(kinds.items()):
        cause = next((entry["cause"] for entry in settled if re.fullmatch(entry["kind"], kind)), None)
        print(f"{count:4} {kind}: {cause or f'NOT SETTLED, see {examples[kind]}'}")
        status |= cause is None
    return status


def disagreements(sample: Sample, theirs: set[str]) -> list[str]:
    """A rule that only one side names, or a mutant that it accepts."""
    rules = {name for name in sample.violates if sample.breaks_rule}
    if sample.violates and not rules:
        return [] if theirs else [f"accepts {sample.kinds}"]
    return [f"misses {name}" for name in rules - theirs] + [f"refuses {name}" for name in theirs - rules]


def complaints(path: Path) -> set[str]:
    log = Log()
    try:
        validate.validate(str(path), log, express_rules=True)
    except Exception as error:  # noqa: BLE001 - it raises many types, and each is a refusal of the file
        return {f"with {type(error).__name__}"}
    return log.complaints


class Log:
    """Takes the place of IfcOpenShell's logger, and keeps what each complaint is about."""

    def __init__(self) -> None:
        self.state: dict[str, Any] = {}
        self.complaints: set[str] = set()

    def set_state(self, key: str, value: object) -> None:
        self.state[key] = value

    def set_instance(self, instance: object) -> None:
        self.state["instance"] = instance

    def error(self, message: object, *arguments: object, **__: object) -> None:
        # The form of a GlobalId is demanded by the prose of IFC, and not by its schema.
        if "IfcGloballyUniqueId base64 validation" in f"{message}{arguments}":
            return
        subject = self.state.get("attribute") or re.sub(r"\d+|'.*'", "_", str(message).partition("\n")[0])[:60]
        # A rule that its own evaluator fails on is reported like one that is broken.
        cause = sys.exception()
        has_failed = self.state.get("type") != "schema" and cause and not isinstance(cause, AssertionError)
        self.complaints.add(f"{str(subject).lower()}{f' ({type(cause).__name__})' if has_failed else ''}")

    warning = error

    def info(self, *_: object, **__: object) -> None:
        pass


def compile_rules_once() -> None:
    """IfcOpenShell parses and compiles its rules again for each file, which takes seconds. The first result is kept."""
    rules: dict[str, Any] = {}

    def define(code: CodeType, scope: dict[str, Any]) -> None:
        if not rules:
            exec(code, rules)  # noqa: S102 - its own rules, which it would run itself
        scope.update(rules)

    rule_executor.ast = SimpleNamespace(parse=lambda source: ast.parse("" if rules else source))
    rule_executor.exec = define


if __name__ == "__main__":
    sys.exit(main())
