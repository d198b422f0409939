"""The products under test. Each but ruststep has a PICS file of its name."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

ROOT = Path(__file__).resolve().parents[3]
ADAPTERS = ROOT / "harness/adapters"
REPORTS = ROOT / "reports"


@dataclass(frozen=True)
class Product:
    name: str
    title: str
    source: Literal["pip", "conda", "npm", "crates", "example"]
    kernel: str = "its own"
    """What reads STEP for it."""
    is_translator: bool = True
    is_library: bool = False
    """Whether it is tested with the suites of the modules."""
    writes_own_placements: bool = True
    """If not, its output has the input's forms of placement, some of which Open CASCADE misreads."""

    @property
    def pics(self) -> Path:
        return ADAPTERS / f"{self.name}.toml"


PRODUCTS = [
    Product("occt-xcaf", "Open CASCADE XCAF", "pip", "OCCT 8.0"),
    Product("freecad", "FreeCAD", "conda", "OCCT 8.0"),
    Product("gmsh", "gmsh", "pip", "OCCT 7.8"),
    Product("occt-import-js", "occt-import-js", "npm", "OCCT 7.6"),
    Product("cadmpeg", "cadmpeg-codec-step", "crates"),
    Product("step-io", "step-io", "crates", is_library=True, writes_own_placements=False),
    Product("truck-stepio", "truck-stepio", "crates", "ruststep 0.4", writes_own_placements=False),
    Product("occt", "Open CASCADE file layer", "pip", is_translator=False, is_library=True),
    Product("steputils", "steputils", "pip", is_translator=False, is_library=True),
    Product("ruststep", "ruststep", "example", is_translator=False, is_library=True),
]
