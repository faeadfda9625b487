"""Dates as Appendix A writes them, for readers in any country."""

DATE_FORMAT = "Y-m-d"
DATETIME_FORMAT = "Y-m-d H:i e"
