"""Installs third-party implementations, and runs the suites and a campaign against each.

The exit status is 0 if every run gave verdicts, whatever those are, and every known kind of failure was confirmed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from driver import install
from driver.products import ADAPTERS, PRODUCTS, REPORTS, ROOT, Product
from driver.publish import CAMPAIGN, publish
from driver.runs import Run, run_campaign, run_suites
from driver.tables import feature_table, module_table


def main() -> None:
    arguments = parse_arguments()
    out, environment = arguments.out.resolve(), arguments.environment.resolve()
    binary = arguments.binary.resolve() if arguments.binary else None
    os.chdir(ROOT)
    products = chosen_products(arguments)
    if not arguments.no_install:
        install.install(products, environment)
    if arguments.install:
        return
    built = binary.parent if binary else install.build_harness()
    folders = [built, built / "examples", install.programs_of(environment)]
    os.environ["PATH"] = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    if missing := [it.name for it in products if it.source == "example" and not shutil.which(it.name)]:
        sys.exit(f"{built / 'examples' / missing[0]} is missing: build with --examples, or use --skip {missing[0]}")

    runs = [Run(product, out / product.name) for product in products]
    # Shrinking keeps only one core busy, so two products are tested at a time.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda run: test(run, arguments), runs))
    translators = [run for run in runs if run.product.is_translator]
    if placing := [run.folder for run in translators if run.product.writes_own_placements]:
        run_module("driver.check_solids", *placing)
    run_module("confirmations", *(product.name for product in products))
    for run in runs:
        print_unconfirmed(run)
    if any(test["verdict"] == "inconclusive" for run in runs for test in run.unexplained_tests()):
        sys.exit("a test above is inconclusive for no known reason, so an adapter or the harness is at fault")
    if translators:
        print(f"\n{feature_table(translators)}", end="")
    if not arguments.translators and (libraries := [run for run in runs if run.product.is_library]):
        print(f"\n{module_table(libraries)}", end="")
    print(f"\nthe reports are in {os.path.relpath(out) if out.is_relative_to(ROOT) else out}")
    if arguments.publish:
        publish(runs, environment)


def parse_arguments() -> argparse.Namespace:
    names = [product.name for product in PRODUCTS]
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="PRODUCT", help=f"by default all that can be installed here: {', '.join(names)}")
    add("--translators", action="store_true", help="test only the CAD translators")
    add("--skip", action="append", default=[], choices=names, metavar="PRODUCT", help="leave out this product")
    add("--runs", type=int, default=200, help="the length of each campaign; 0 for none (default: 200)")
    add("--publish", action="store_true", help="test all products, and refresh reports/ and the README's table")
    add("--out", type=Path, default=ROOT / "target/reports", help="for the results (default: target/reports)")
    add("--environment", type=Path, default=ROOT / ".venv", help="for the products (default: .venv)")
    add("--binary", type=Path, help="the `stepconform` to test with (default: a fresh build)")
    step = parser.add_mutually_exclusive_group()
    step.add_argument("--install", action="store_true", help="only install the products")
    step.add_argument("--no-install", action="store_true", help="take the products as they are installed")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in names]:
        parser.error(f"no product is named {unknown[0]}; choose from {', '.join(names)}")
    if arguments.publish and (arguments.names or arguments.translators or arguments.skip or arguments.install):
        parser.error("--publish tests all products")
    if arguments.binary and not (arguments.binary.is_file() and arguments.binary.stem == "stepconform"):
        parser.error("--binary must be a file named stepconform")
    return arguments


def chosen_products(arguments: argparse.Namespace) -> list[Product]:
    chosen = []
    for product in PRODUCTS:
        is_named = product.name in arguments.names or not arguments.names
        if not is_named or product.name in arguments.skip or (arguments.translators and not product.is_translator):
            continue
        if arguments.no_install or not (installer := install.missing_installer(product)):
            chosen.append(product)
        elif arguments.names or arguments.publish:
            sys.exit(f"{product.title} is installed with {installer}, which is not on PATH")
        else:
            print(f"{product.title} is left out: it is installed with {installer}, which is not on PATH")
    return chosen or sys.exit("no product is left to test")


def test(run: Run, arguments: argparse.Namespace) -> None:
    print(f"testing {run.product.title}\n", end="", flush=True)
    if arguments.publish:
        # The commands in the results must work from the published folder, so they are run in one beside it.
        with tempfile.TemporaryDirectory(dir=REPORTS, prefix=".") as start:
            run_suites(run, Path(start))
            run_campaign(run, Path(start), arguments.runs, CAMPAIGN)
    else:
        run_suites(run, ROOT)
        run_campaign(run, ROOT, arguments.runs, run.campaign_folder)


def run_module(module: str, *arguments: str | Path) -> None:
    """Runs it in the virtual environment. If it fails, it has said why."""
    if status := subprocess.run(["python", "-m", module, *arguments], cwd=ADAPTERS, check=False).returncode:
        sys.exit(f"{module} ended with status {status}")


def print_unconfirmed(run: Run) -> None:
    failures = [(test["id"], test["reason"]) for test in run.unexplained_tests()]
    failures += [(f"campaign, {it['name']}", it["reason"]) for it, kind in run.campaign_failures if not kind]
    for place, reason in failures:
        print(f"a failure of {run.product.name} is of no confirmed kind: {place}: {reason!r}")


if __name__ == "__main__":
    main()
