"""The tables of results, in Markdown."""

import subprocess
from collections import Counter

from confirmations import PRODUCT_FINDINGS, ProductFinding

from .runs import IMPORT_EXPORT, Run

NOT_OFFERED = "–"


def feature_table(runs: list[Run]) -> str:
    """A row for each feature that a case has, and a column for each translator. The columns line up for a terminal."""
    features = list(dict.fromkeys(test["feature"] for run in runs for test, _ in run.tests if test.get("feature")))
    rows = [[feature, *(cell(run, feature) for run in runs)] for feature in features]
    rows.sort(key=lambda row: sum("/" not in it for it in row))
    rows[:0] = [
        ["feature", *(run.product.title for run in runs)],
        ["*version*", *(run.results["implementation"]["version"] for run in runs)],
        ["*kernel*", *(run.product.kernel for run in runs)],
    ]
    for title, of_kernel in [("*faults of the kernel*", True), ("*faults of its own*", False)]:
        rows.append([title, *(str(sum(bool(it.kernel) == of_kernel for it in faults_of(run))) for run in runs)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)


def cell(run: Run, feature: str) -> str:
    """The cases that kept the feature, of those that kept it or met a fault. Other cases follow in brackets."""
    counts: Counter[str] = Counter()
    for test, kind in run.tests:
        if test.get("feature") == feature and test["verdict"] != "not_applicable":
            is_aside = test["verdict"] == "inconclusive" or (isinstance(kind, ProductFinding) and not kind.is_promised)
            counts["aside" if is_aside else test["verdict"]] += 1
    if not counts:
        return "no case" if feature in run.results["implementation"]["features"] else NOT_OFFERED
    return f"{counts['pass']}/{counts['pass'] + counts['fail']}" + (f" ({counts['aside']})" if counts["aside"] else "")


def faults_of(run: Run) -> list[ProductFinding]:
    causes = (it for it in PRODUCT_FINDINGS if it.is_promised and not it.same_cause_as)
    return [it for it in causes if run.product.name in it.symptoms]


def module_table(runs: list[Run]) -> str:
    """A row for each library and capability, and a column for each module."""
    command = ["stepconform", "report", "table", *(str(run.folder) for run in runs)]
    first = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout.split("\n\n")[0]
    return "".join(f"{row}\n" for row in first.splitlines() if f"| {IMPORT_EXPORT} |" not in row)


def table(heading: list[str], rows: list[list[str]]) -> str:
    """It is empty if it has no rows."""
    lines = [heading, ["---"] * len(heading), *([it.replace("|", "\\|") for it in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) if rows else ""
