"""The text of reports/README.md."""

from collections import Counter
from itertools import groupby

from confirmations import FINDINGS, FUZZ_FINDINGS, PRODUCT_FINDINGS, ProductFinding

from .products import REPORTS
from .runs import SEED, Run
from .tables import feature_table, module_table, table

INTRODUCTION = """\
# Reports on third-party implementations

`python3 harness/adapters/third_parties.py --publish` writes this page and the reports. The claims are this project's,
not the vendors', and these are test reports, not certificates.
"""
TRANSLATORS = """\
## CAD translators

Each product imports the AP214 [product cases](../docs/reference/import-export.md), and exports them again. The cases
are meant to be hard, so the counts do not say how often a real file is harmed.
"""
LEGEND = """\
- `74/84` means that 74 cases kept the feature, and 10 met a fault that lost or changed something on offer.
- A number in brackets counts further cases. They lost a detail on which the product's documentation is silent, or they
  could not be checked because a solid could not be traced.
- A dash means that the documentation does not offer the feature, which is no fault. A case is left out if it needs an
  entity that the product does not claim.
- Four products read with Open CASCADE (OCCT), so they are not independent witnesses. A kernel's fault is listed once below.
- occt-import-js and truck-stepio are tested as readers, and their adapters write down what they have read.
- step-io writes back the instances that it has read, so *kept* means only that they passed through.
"""
KINDS = """\
### Kinds of failure

Each kind is confirmed outside the harness, in every product that is named for it. A
[short script](../harness/adapters/confirmations/scripts.py) gives the product's own API the linked input, which shows
the failure, and a similar one, which does not. The inputs have up to three parts, and each solid is a tetrahedron whose
centroid is (1, 2, 3). The numbers count a product's tests that failed or were left unchecked in this way,
so a kind with none was found by a campaign, or is hidden by another.
"""
CAMPAIGNS = f"""\
### Campaigns

Each product also gets a [campaign](../docs/reference/fuzzing.md) of generated assemblies, with the seed {SEED}. A failure
links to its shrunk input, and is named by its kind above. One that is *not confirmed* is counted against nobody.
"""
LIBRARIES = """\
## Libraries that read and write instances

None of these products claims the five modules. The file layer of Open CASCADE loads a file and writes it back, and
imports nothing. step-io is tested only with the entities that it lists. A cell gives the tests passed, of those that
apply. Where a file's validity turns on an erratum, a refusal of it is inconclusive. A product that lacks an
[option of Part 21](../docs/reference/running.md#options-of-part-21) is not tested for it: Open CASCADE omits
conformance class 2, step-io short names, steputils the escapes `\\X\\` and `\\S\\`, and ruststep `\\S\\`.
"""
LIBRARY_KINDS = """\
The kinds of failure are confirmed in the same way, and a test is counted under the first kind that fits. A second table
has what only campaigns found; `↵` is a line break. The crash of Open CASCADE, and its trouble and ruststep's with
apostrophes, are the faults of the kernels above.
"""
FOLDERS = """\
## The reports

Each folder has the report, the inputs of the tests that did not pass, and the whole result folder as
`results.tar.xz`. The commands in a report work from its folder, once the product is installed:

```sh
python3 harness/adapters/third_parties.py --install gmsh
. .venv/bin/activate
cd reports/gmsh
stepconform run 1345/product/mirrored --impl ../../harness/adapters/gmsh.toml   # repeats one test
tar -xf results.tar.xz
stepconform report repeat results --impl ../../harness/adapters/gmsh.toml       # gives it the stored inputs again
stepconform report verify results                                               # judges the stored outputs again
```
"""


def overview(runs: list[Run]) -> str:
    translators = [run for run in runs if run.product.is_translator]
    libraries = [run for run in runs if run.product.is_library]
    blocks = [INTRODUCTION, TRANSLATORS, feature_table(translators), LEGEND, KINDS, *product_kinds(translators)]
    blocks += [CAMPAIGNS, table(["product", "runs", "failures"], [campaign_row(run) for run in translators])]
    blocks += [LIBRARIES, module_table(libraries), LIBRARY_KINDS]
    for run in libraries:
        blocks += library_kinds(run)
    blocks += [FOLDERS, table(["product", "tests passed", "pages"], [folder_row(run) for run in runs])]
    others = sorted(path.name for path in REPORTS.glob("*.md") if path.name != "README.md")
    blocks += ["## Other reports\n", "".join(f"- [{other}]({other})\n" for other in others)]
    return "\n".join(block for block in blocks if block)


def product_kinds(runs: list[Run]) -> list[str]:
    titles = {run.product.name: run.product.title for run in runs}
    counts = Counter((run.product.name, kind) for run in runs for _, kind in run.tests)

    def row(kind: ProductFinding) -> list[str]:
        products = ", ".join(f"{titles[name]} {counts[name, kind]}" for name in kind.symptoms)
        seen = next(iter(kind.symptoms.values())).words
        fault = kind.fault + (f" It has the cause of {kind.same_cause_as}." if kind.same_cause_as else "")
        return [f"[{kind.name}](confirmed/{kind.name}.stp)", fault, seen, products]

    blocks = []
    for owner, group in groupby(PRODUCT_FINDINGS, lambda it: it.kernel or titles[next(iter(it.symptoms))]):
        kinds = list(group)
        blocks.append(f"#### {owner}\n")
        for is_promised, heading in [(True, "fault"), (False, "loss where the documentation promises nothing")]:
            rows = [row(it) for it in kinds if it.is_promised == is_promised]
            blocks.append(table(["input", heading, "with that input", "products and tests"], rows))
    return blocks


def campaign_row(run: Run) -> list[str]:
    links = [
        f"[{kind.name if kind else 'not confirmed'}]({run.product.name}/campaign/failures/{failure['name']}/input.stp)"
        for failure, kind in run.campaign_failures
    ]
    return [run.product.title, str(run.campaign["runs"]), ", ".join(sorted(links)) or "none"]


def library_kinds(run: Run) -> list[str]:
    name, counts = run.product.name, Counter(kind for _, kind in run.tests)
    met = [[str(counts[it]), it.fault] for it in FINDINGS if it.implementation == name and counts[it]]
    fuzzed = [[it.fault, f"`{it.shown_by}`".replace("\n", "↵")] for it in FUZZ_FINDINGS if it.implementation == name]
    tables = [table(["tests", "what happens"], met), table(["found by fuzzing", "shrunk input"], fuzzed)]
    return [f"### {run.product.title}\n", *tables]


def folder_row(run: Run) -> list[str]:
    name = run.product.name
    pages = f"[report]({name}/report.html), [summary]({name}/summary.md)"
    return [run.product.title, f"![tests passed]({name}/badge.svg)", pages]
