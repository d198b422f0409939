"""Runs the suites and the campaigns, and gives each failure its confirmed kind."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from confirmations import FINDINGS, PRODUCT_FINDINGS, Finding, ProductFinding

from .products import Product

Json = dict[str, Any]

SEED = 1
IMPORT_EXPORT = "import-export"


@dataclass
class Run:
    """The results of one product."""

    product: Product
    folder: Path

    @property
    def campaign_folder(self) -> Path:
        return self.folder.with_name(f"{self.folder.name}-campaign")

    @cached_property
    def results(self) -> Json:
        return dict(json.loads((self.folder / "results.json").read_bytes()))

    @cached_property
    def campaign(self) -> Json:
        file = self.campaign_folder / "campaign.json"
        return dict(json.loads(file.read_bytes())) if file.exists() else {"runs": 0, "failures": []}

    @cached_property
    def tests(self) -> list[tuple[Json, Finding | ProductFinding | None]]:
        """Each test, with the kind of its failure. A fault may also leave a feature unchecked."""
        return [(test, next(self.kinds_of(test), None)) for test in self.results["cases"]]

    @cached_property
    def campaign_failures(self) -> list[tuple[Json, ProductFinding | None]]:
        def kinds_of(failure: Json) -> Iterator[ProductFinding]:
            needs, feature = failure["needs"], failure.get("feature")
            return (it for it in PRODUCT_FINDINGS if it.explains_needs(self.product.name, needs, feature))

        return [(failure, next(kinds_of(failure), None)) for failure in self.campaign["failures"]]

    def kinds_of(self, test: Json) -> Iterator[Finding | ProductFinding]:
        name = self.product.name
        if test["capability"] == IMPORT_EXPORT and test["verdict"] in ("fail", "inconclusive"):
            yield from (it for it in PRODUCT_FINDINGS if it.explains_test(name, test["id"], test["feature"]))
        elif test["verdict"] == "fail":
            text = (self.folder / test["input"]["path"]).read_text(encoding="utf-8").partition("FILE_DESCRIPTION")[2]
            reason = f"{test['reason']}\n{test['answer'].get('message', '')}"
            yield from (it for it in FINDINGS if it.implementation == name and it.explains(reason, text))

    def unexplained_tests(self) -> list[Json]:
        """A library may refuse a file whose validity turns on an erratum."""
        doubtful = [test for test, kind in self.tests if not kind and test["verdict"] in ("fail", "inconclusive")]
        return [test for test in doubtful if test["verdict"] == "fail" or "erratum" not in test["reason"]]


def run_suites(run: Run, start: Path) -> None:
    """The commands that repeat a test work from the folder `start`."""
    if run.product.source == "example":
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([run.product.name], cwd=folder, stdout=subprocess.DEVNULL, check=False)
            shutil.rmtree(run.folder, ignore_errors=True)
            shutil.copytree(Path(folder, "target/reports", run.product.name), run.folder)
    else:
        stepconform("run", run, start, "--out", run.folder)
    subprocess.run(["stepconform", "report", "verify", run.folder], check=True, stdout=subprocess.DEVNULL)
    if not run.results["summary"]["pass"]:
        sys.exit(f"the adapter of {run.product.name} or the harness is at fault: {run.results['summary']}")


def run_campaign(run: Run, start: Path, runs: int, out: Path) -> None:
    """The commands that replay a failure name it in the folder `out`."""
    shutil.rmtree(run.campaign_folder, ignore_errors=True)
    if runs and run.product.is_translator:
        options = ["--capability", IMPORT_EXPORT, "--seed", str(SEED), "--runs", str(runs)]
        stepconform("fuzz", run, start, *options, "--out", out)
        if start / out != run.campaign_folder:
            shutil.move(start / out, run.campaign_folder)


def stepconform(verb: str, run: Run, start: Path, *options: str | Path) -> None:
    pics = Path(os.path.relpath(run.product.pics, start)).as_posix()
    command: list[str | Path] = ["stepconform", verb, "--impl", pics, *options]
    finished = subprocess.run(command, cwd=start, capture_output=True, text=True, check=False)
    if finished.returncode not in (0, 1, 3):
        sys.exit(f"{finished.stderr}`stepconform {verb}` gave no verdict on {run.product.name}")
