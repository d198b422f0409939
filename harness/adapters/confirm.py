"""Shows each known kind of failure through the product's own API. It needs the third parties installed."""

from findings import FINDINGS
from fuzz_findings import FUZZ_FINDINGS

if __name__ == "__main__":
    known = FINDINGS + FUZZ_FINDINGS
    unconfirmed = [finding for finding in known if not finding.is_confirmed()]
    for finding in unconfirmed:
        print(f"not confirmed for {finding.implementation}: {finding.fault}")
    print(f"{len(known) - len(unconfirmed)} of {len(known)} kinds of failure confirmed outside the harness")
    raise SystemExit(bool(unconfirmed))
