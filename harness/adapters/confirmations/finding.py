"""A kind of failure of a third party, with a small file that shows it outside the harness."""

import re
from dataclasses import dataclass
from functools import cached_property

from .symptoms import Symptom


@dataclass(frozen=True)
class Finding:
    """A kind of failure of a library that reads and writes instances."""

    implementation: str
    fault: str
    reason: str
    """A pattern for the reasons of the failures that this explains."""
    symptom: Symptom
    shown_by: str
    """The records, or the start of the DATA section, of a file that shows the symptom."""
    control: str
    """One much like it that does not, which proves that the symptom has this cause."""
    trigger: str = ""
    """A pattern that their inputs match too, where the reason says too little."""
    level: str = "2;1"
    """The implementation level of the file that shows it."""

    def is_confirmed(self) -> bool:
        shows_on = self.symptom.shows_on
        return shows_on(exchange_file(self.shown_by, self.level)) and not shows_on(exchange_file(self.control))

    def explains(self, reason: str, input_text: str) -> bool:
        return bool(re.search(self.reason, reason) and re.search(self.trigger, input_text))


@dataclass(frozen=True, eq=False)
class ProductFinding:
    """A kind of failure under `import-export`. One of a kernel is one finding, however many products show it."""

    name: str
    fault: str
    symptoms: dict[str, Symptom]
    """How it shows in each product that has it."""
    shown_by: str
    """The records of a product that shows the symptoms."""
    control: str
    """One much like it that does not, which proves that the symptoms have this cause."""
    features: str
    """The features in which it shows, with blanks between them. Any, if the product crashes or refuses the file."""
    cases: str = ""
    """A pattern for the last step of the ids of the cases that it fails."""
    needs: str = ""
    """A pattern for the needs of the failures that it gives in a campaign."""
    is_promised: bool = True
    """False for a part of a claimed feature on which the product's documentation is silent."""
    kernel: str = ""
    """The library whose fault it is, if it is not the product's own."""
    same_cause_as: str = ""
    """The name of the kind under which its cause is counted."""

    @cached_property
    def file(self) -> str:
        return product_file(self.shown_by)

    def is_confirmed(self, product: str) -> bool:
        shows_on = self.symptoms[product].shows_on
        return shows_on(self.file) and not shows_on(product_file(self.control))

    def explains_test(self, product: str, case: str, feature: str) -> bool:
        return self.concerns(product, feature) and bool(re.fullmatch(self.cases, case.rpartition("/")[2]))

    def explains_needs(self, product: str, needs: list[str], feature: str | None) -> bool:
        """A crash or a refusal has no feature."""
        is_alike = self.concerns(product, feature) and bool(feature) == bool(self.features)
        return is_alike and bool(self.needs and re.search(self.needs, "; ".join(needs)))

    def concerns(self, product: str, feature: str | None) -> bool:
        return product in self.symptoms and (not self.features or feature in self.features.split())


def product_file(records: str) -> str:
    return exchange_file(re.sub(r";(?=#\d+=)", ";\n", records), schema="AUTOMOTIVE_DESIGN")


def exchange_file(data: str, level: str = "2;1", schema: str = "S") -> str:
    """The file declares the earliest edition that allows it, and by default conformance class 1.

    That class allows the external mapping only for an instance of several subtypes, so `data` may hold no other.
    """
    level = "3;1" if data.startswith("DATA(") else level
    header = f"FILE_DESCRIPTION((''),'{level}');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));"
    section = f"DATA;\n{data}" if data.startswith("#") else data
    return f"ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\n{section}\nENDSEC;\nEND-ISO-10303-21;\n"


def text(string: str) -> str:
    return f"#1=APPLICATION_CONTEXT('{string}');"
