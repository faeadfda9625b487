"""URN syntax, equivalence and the rules for NIDs (RFC 8141). Needs no Django.

A string goes in. `syntax` returns its components or its first fault, `legacy` says what older
specifications made of it, and `display` shows it to a person. `nid` judges a wanted NID. `typed`
tidies what a person typed on a page. Every check of the product reports in the shape of
`findings`, and keeps to `limits`.
"""

from .display import display, display_findings
from .findings import Finding, has_errors
from .legacy import accepted_by, rewrite_finding
from .nid import NidSet, check_formal_nid, informal_nid, informal_number, is_nid
from .syntax import URN, URNSyntaxError, parse
