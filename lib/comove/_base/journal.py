"""Log what a result rests on, so that a build can say it on the page. Nothing is kept here."""

import json
import logging

#: The name of the logger. Each record, at the level INFO, is one JSON object.
JOURNAL = "comove.journal"


def log(event: str, **facts: object) -> None:
    """Log the "data" that were loaded, a study's "results", a chapter's "run" or a "finding"."""
    logging.getLogger(JOURNAL).info(json.dumps({"event": event, **facts}, default=str))
