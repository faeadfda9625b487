"""The pages about depositors: the repositories and archives that supply names and URLs.

A harvest is one run in which this site fetches a depositor's records.
"""
