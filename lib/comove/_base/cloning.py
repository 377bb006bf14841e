"""Settings that scikit-learn can read, so that its ``clone`` copies a model without its fit."""

import inspect
from typing import Any, Self

from comove._base.arguments import one_of


class Clonable:
    """For a class that keeps each argument of its constructor, unchanged, under its own name.

    scikit-learn's ``BaseEstimator`` would do, but importing it adds a second to every process.
    """

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the settings by name.

        Parameters
        ----------
        deep : bool
            Add those of any model among them, as ``model__order``.
        """
        names = inspect.signature(type(self)).parameters
        settings = {name: getattr(self, name) for name in names}
        for name, value in list(settings.items()):
            if deep and hasattr(value, "get_params") and not isinstance(value, type):
                inner = value.get_params()
                settings |= {f"{name}__{key}": each for key, each in inner.items()}
        return settings

    def set_params(self, **settings: Any) -> Self:
        """Change settings, for the next fit, and return this object.

        Parameters
        ----------
        **settings
            Named as by `get_params`.
        """
        # A model is replaced before its own settings are changed.
        for key in sorted(settings, key=lambda key: "__" in key):
            name, _, inner = one_of("setting", key, self.get_params()).partition("__")
            if inner:
                getattr(self, name).set_params(**{inner: settings[key]})
            else:
                setattr(self, name, settings[key])
        return self
