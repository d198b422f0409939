"""Writes reports/, and the table and the picture of the README."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from confirmations import PRODUCT_FINDINGS

from .overview import overview
from .products import REPORTS, ROOT
from .runs import Run
from .tables import feature_table

CAMPAIGN = Path("campaign")
PAGES = ["report.html", "summary.md", "badge.svg"]
FEATURE_TABLE = re.compile(r"^\| feature .*\n(?:\|.*\n)+", re.MULTILINE)


def publish(runs: list[Run], environment: Path) -> None:
    """Nothing is replaced unless all can be published."""
    if unexplained := sum(len(run.unexplained_tests()) for run in runs):
        sys.exit(f"nothing was published: confirm the {unexplained} failures above, and add them to the findings")
    for run in runs:
        refuse_local_paths([*run.folder.rglob("*"), *failure_files(run)], [ROOT, environment, run.folder.parent])
    readme, features = ROOT / "README.md", feature_table([run for run in runs if run.product.is_translator])
    text, tables = FEATURE_TABLE.subn(lambda _: features, readme.read_text(encoding="utf-8"))
    if tables != 1:
        sys.exit("nothing was published: README.md must have one table whose first column is headed `feature`")
    page = overview(runs)

    readme.write_text(text, encoding="utf-8")
    (REPORTS / "README.md").write_text(page, encoding="utf-8")
    for run in runs:
        copy_report(run, emptied(REPORTS / run.product.name))
    confirmed = emptied(REPORTS / "confirmed")
    for kind in PRODUCT_FINDINGS:
        (confirmed / f"{kind.name}.stp").write_text(kind.file, encoding="utf-8")
    take_picture(REPORTS / "occt-xcaf/report.html", ROOT / "docs/report.png")


def refuse_local_paths(files: list[Path], folders: list[Path]) -> None:
    paths = [os.fsencode(f"{folder}{os.sep}") for folder in [*folders, Path.home(), tempfile.gettempdir()]]
    pattern = re.compile(rb"(?<![\w./])(?:" + b"|".join(map(re.escape, paths)) + rb")\S*")
    for file in filter(Path.is_file, files):
        if found := pattern.search(file.read_bytes()):
            sys.exit(f"nothing was published: {file} has a path of this machine: {os.fsdecode(found[0])[:100]}")


def failure_files(run: Run) -> list[Path]:
    return [file for name in ("input.stp", "reason.txt") for file in run.campaign_folder.glob(f"failures/*/{name}")]


def copy_report(run: Run, target: Path) -> None:
    inputs = {test["input"]["path"] for test, _ in run.tests if test["verdict"] in ("fail", "inconclusive")}
    files = {run.folder / name: target / name for name in [*PAGES, *inputs]}
    files |= {file: target / CAMPAIGN / file.relative_to(run.campaign_folder) for file in failure_files(run)}
    for source, copy in files.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    with tarfile.open(target / "results.tar.xz", "w:xz") as archive:
        archive.add(run.folder, "results", filter=without_owner_and_time)


def without_owner_and_time(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = entry.mtime = 0
    entry.uname = entry.gname = ""
    return entry


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def take_picture(page: Path, picture: Path) -> None:
    if not (chromium := shutil.which("chromium")):
        print(f"{picture} is left as it is: chromium is not installed")
        return
    options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--hide-scrollbars"]
    options += ["--disable-component-update", "--disable-sync", "--window-size=1280,760"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")
    with tempfile.TemporaryDirectory() as profile:
        options += [f"--user-data-dir={profile}", f"--screenshot={picture.resolve()}"]
        subprocess.run([chromium, *options, page.resolve().as_uri()], check=True, capture_output=True)
