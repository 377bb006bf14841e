"""The named methods that studies take as arguments."""

from collections.abc import Mapping

from comove._base.errors import InputError
from comove.ica import FOTBI, JADE, PCA, SOBI, InnovationICA, Separator

#: FOTBI's name in the tables, and its `definition`, for each of the two versions.
FOTBI_DEFINITIONS = {"FOTBI": "cumulant", "FOTBI, reconstruction": "reconstruction"}


def check_named(name: str, given: object, kind: type) -> None:
    """Refuse anything but a dict of objects of this kind."""
    items = list(given.values()) if isinstance(given, Mapping) else []
    if not items or not all(isinstance(item, kind) for item in items):
        raise InputError(f"{name} must be a dict from names to {kind.__name__} objects.")


def separators_or_default(given: Mapping[str, Separator] | None) -> Mapping[str, Separator]:
    """Return checked separators or, for None, the ICA paper's four and InnovationICA."""
    if given is None:
        return {kind.__name__: kind() for kind in (PCA, JADE, FOTBI, SOBI, InnovationICA)}
    check_named("separators", given, Separator)
    return given
