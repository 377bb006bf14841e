"""Log each data set that is loaded, so that a build can say on a page which data it rests on."""

import logging

#: The name of the logger. Its records, at the level INFO, have a name and `is_stand_in` as args.
USE_LOGGER = "comove.data"


def log_use(name: str, is_stand_in: bool = False) -> None:
    """Log a name in the catalogue, or the path of a file."""
    logging.getLogger(USE_LOGGER).info("Loaded %s (stand-in: %s)", name, is_stand_in)
