"""Installs the products into one virtual environment, whose programs the PICS files then find on PATH."""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

from .products import ADAPTERS, ROOT, Product

# The program that each source needs, beyond Python and Rust.
INSTALLERS = {"conda": "micromamba", "npm": "npm"}


def install(products: list[Product], environment: Path) -> None:
    """What is installed already is left as it is."""
    if not programs_of(environment).exists():
        venv.create(environment, with_pip=True)
    # Open CASCADE also checks the solids that the other products write.
    options = ["--quiet", "--disable-pip-version-check", "--requirement", str(ADAPTERS / "requirements.txt")]
    run(programs_of(environment) / "python", "-m", "pip", "install", *options)
    for product in products:
        if product.name == "gmsh":
            # With no requests, the adapter only shows whether gmsh finds its system libraries.
            run(programs_of(environment) / "python", ADAPTERS / "gmsh_adapter.py")
        elif product.source == "conda":
            install_freecad(version_of(product), environment)
        elif product.source == "npm":
            options = ["--silent", "--no-save", "--no-audit", "--ignore-scripts", "--prefix", str(environment)]
            run(shutil.which("npm") or "npm", "install", *options, f"{product.name}@{version_of(product)}")
    if any(product.source == "crates" for product in products):
        install_crates(environment)


def missing_installer(product: Product) -> str | None:
    installer = INSTALLERS.get(product.source)
    return installer if installer and not shutil.which(installer) else None


def programs_of(environment: Path) -> Path:
    return environment / ("Scripts" if os.name == "nt" else "bin")


def build_harness() -> Path:
    """Gives the folder of the command. The examples in it test ruststep."""
    run("cargo", "build", "--quiet", "--bins", "--examples")
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"


def install_freecad(version: str, environment: Path) -> None:
    """FreeCAD has a Python of its own, which becomes the command `freecad-python`."""
    prefix = environment / "freecad"
    if not any(prefix.glob(f"conda-meta/freecad-{version}-*.json")):
        print("installing FreeCAD, which takes 4 GB", flush=True)
        options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge", "--prefix", str(prefix)]
        run("micromamba", "create", *options, f"freecad={version}")
    # Through a link, that Python would take the virtual environment for its own.
    script = programs_of(environment) / "freecad-python"
    script.write_text(f'#!/bin/sh\nexec {shlex.quote(str(prefix / "bin/python"))} "$@"\n', encoding="utf-8")
    script.chmod(0o755)


def install_crates(environment: Path) -> None:
    package, built = ADAPTERS / "crates", environment / "crates"
    if not built.exists():
        print("building the crates, which takes some minutes", flush=True)
    run("cargo", "build", "--quiet", "--locked", "--manifest-path", package / "Cargo.toml", "--target-dir", built)
    for source in package.glob("src/bin/*.rs"):
        shutil.copy(built / "debug" / (source.stem + (".exe" if os.name == "nt" else "")), programs_of(environment))


def version_of(product: Product) -> str:
    return str(tomllib.loads(product.pics.read_text(encoding="utf-8"))["version"])


def run(*command: str | Path) -> None:
    """If the command fails, it has said why."""
    if status := subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=False).returncode:
        sys.exit(f"`{shlex.join(map(str, command))}` ended with status {status}")
