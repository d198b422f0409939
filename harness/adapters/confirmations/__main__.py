"""Shows each known kind of failure of the named products through their own API. They must be installed."""

import sys
from collections.abc import Callable
from functools import partial

from . import FINDINGS, FUZZ_FINDINGS, PRODUCT_FINDINGS


def main(names: list[str]) -> None:
    # Each kind is checked in every product that has it.
    kinds = [{it.implementation: it.is_confirmed} for it in FINDINGS + FUZZ_FINDINGS]
    kinds += [{name: partial(it.is_confirmed, name) for name in it.symptoms} for it in PRODUCT_FINDINGS]
    faults = [it.fault for it in FINDINGS + FUZZ_FINDINGS] + [it.fault for it in PRODUCT_FINDINGS]
    results = [
        all(is_confirmed(name, fault, checks[name]) for name in names if name in checks)
        for fault, checks in zip(faults, kinds, strict=True)
        if checks.keys() & names
    ]
    print(f"{sum(results)} of {len(results)} kinds of failure confirmed outside the harness")
    sys.exit(not (results and all(results)))


def is_confirmed(name: str, fault: str, check: Callable[[], bool]) -> bool:
    try:
        if check():
            return True
    except ValueError as error:
        fault += f" ({error})"
    print(f"not confirmed for {name}: {fault}")
    return False


if __name__ == "__main__":
    main(sys.argv[1:])
