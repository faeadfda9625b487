"""Write dates as 2024-03-19, which readers in any country understand.

The registration template in RFC 8141's Appendix A writes them in the same way.
"""

DATE_FORMAT = "Y-m-d"
DATETIME_FORMAT = "Y-m-d H:i e"
