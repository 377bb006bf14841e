"""The one parser of dates that are written as text or numbers, in a file or in an index.

`spellings` rewrites what only a whole column reveals, `stamps` parses each label, `fiscal` moves
fiscal years, and `calendar` finds the frequency. `index` takes a pandas index through those steps.
"""
