"""Each known kind of failure of a third party, and what shows it through the product's own API."""

from .crates import OF_CRATES
from .finding import Finding, ProductFinding
from .libraries import FINDINGS
from .libraries_fuzzed import FUZZ_FINDINGS
from .open_cascade import OF_THE_KERNEL
from .open_cascade_users import OF_ITS_USERS

__all__ = ["FINDINGS", "FUZZ_FINDINGS", "PRODUCT_FINDINGS", "Finding", "ProductFinding"]

PRODUCT_FINDINGS = OF_THE_KERNEL + OF_ITS_USERS + OF_CRATES
