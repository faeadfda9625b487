"""What RFC 8141 says of all URNs: their syntax, their equivalence and the rules for NIDs.

This package needs no Django. A bare section number, such as §2, refers to RFC 8141.

- `syntax` parses a URN, and `legacy` says whether older specifications accept it.
- `display` shows a URN to a person, and `typed` tidies one that a person typed.
- `pasted_lists` divides a list of URNs into its entries.
- `nid` judges the NID that a new namespace asks for.
- `findings`, `limits`, `countries` and `prefix_map` are used throughout the product.
"""

from .display import display, display_findings
from .findings import Finding, has_errors
from .legacy import accepted_by, rewrite_finding
from .nid import NidSet, check_formal_nid, informal_nid, informal_number, is_nid
from .syntax import URN, URNSyntaxError, parse
