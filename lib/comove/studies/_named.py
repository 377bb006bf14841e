"""The named methods that studies take as arguments."""

from collections.abc import Iterable, Mapping

from comove._base.errors import InputError
from comove.ica import FOTBI, JADE, PCA, SOBI, InnovationICA, Separator

# A cached result's key holds the library's source, and scikit-learn's version.
_KNOWN = ("comove.", "sklearn.kernel_ridge", "sklearn.neural_network.")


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


def are_ours(objects: Iterable[object]) -> bool:
    """Say if results may be cached: an edit to a user's class, even in ours, would be missed."""
    return all(
        type(item).__module__.startswith(_KNOWN)
        and are_ours(
            part for part in getattr(item, "__dict__", {}).values() if hasattr(part, "fit")
        )
        for item in objects
    )
