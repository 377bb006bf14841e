"""Separate, forecast each component alone, and mix the forecasts back."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from comove._base.arguments import whole_number, whole_numbers
from comove._base.errors import FitError, InputError, naming
from comove._base.series import Checked, Floats, one_series
from comove.forecasting._model import Forecaster, Model, check_forecaster, fit_to, path_of
from comove.ica import best_pairs, order_by_pca


@dataclass(eq=False)
class ComponentForecaster(Model):
    """Forecast series through their components: ``x(h) = mean + A s(h)``.

    ``update`` separates again, and pairs the new components with the old by correlation. So the
    same ones are kept, and each keeps its own model's choices.

    Parameters
    ----------
    separator : Separator
        Or any object with scikit-learn's ``fit``, ``transform`` and ``inverse_transform``.
    model : Forecaster
        Each component gets a copy.
    keep : int or list of int, optional
        Forecast only those nearest to the first so many principal components, as ranked by
        `comove.ica.order_by_pca`, or those at these 0-based positions. The others are held at
        their means. By default all are kept.

    Attributes
    ----------
    separator_ : Separator
        The fitted copy.
    kept_ : list of int
        The positions of the components that are forecast.
    models_ : list of Forecaster
        Their fitted models.

    Examples
    --------
    >>> import comove as cm
    >>> model = cm.forecasting.ComponentForecaster(cm.PCA(), cm.forecasting.Naive())
    >>> model.fit([[1, 5], [2, 3], [4, 4]]).forecast(1).round(6).tolist()
    [[4.0, 4.0]]
    """

    separator: Any
    model: Forecaster
    keep: int | Sequence[int] | None = None

    def _estimate(self, data: Checked, keep: bool) -> None:
        check_forecaster("model", self.model)
        if isinstance(self.separator, type) or not hasattr(self.separator, "inverse_transform"):
            raise InputError(f"separator is {self.separator!r}: give one such as comove.SOBI().")
        series = data.to_frame() if data.is_pandas else np.column_stack(data.series)
        separator = deepcopy(self.separator).fit(series, None)
        sources = np.asarray(separator.transform(series))
        if keep:
            before = np.asarray(self.separator_.transform(series))[:, self.kept_]
            kept = best_pairs(sources, before)[0].tolist()
        else:
            kept = self._choose(sources, np.asarray(series))
        shift = self._shift(separator, sources.shape[1])
        models = deepcopy(self.models_) if keep else [deepcopy(self.model) for _ in kept]
        for rank, (j, model) in enumerate(zip(kept, models, strict=True), 1):
            source = one_series(sources[:, j] + shift[j], data.index)
            with naming(f"Component {rank}"):
                fit_to(model, source, keep)
        self.separator_: Any = separator
        self.kept_: list[int] = kept
        self.models_: list[Forecaster] = models
        self._shifts = shift

    def _paths(self, horizon: int) -> Sequence[Floats]:
        sources = np.zeros((horizon, len(self._shifts)))
        for j, model in zip(self.kept_, self.models_, strict=True):
            sources[:, j] = path_of(model, horizon) - self._shifts[j]
        if not np.isfinite(sources).all():
            raise FitError("A component's forecast is not finite: try another model.")
        return list(np.asarray(self.separator_.inverse_transform(sources)).T)

    def _choose(self, sources: Floats, series: Floats) -> list[int]:
        count = sources.shape[1]
        why = f"there are {count} components"
        if self.keep is None:
            return list(range(count))
        if isinstance(self.keep, Iterable):
            return list(whole_numbers("keep", self.keep, 0, count - 1, why))
        ranked = order_by_pca(sources, series)["source"].tolist()
        return list(ranked[: whole_number("keep", self.keep, 1, count, why)])

    def _shift(self, separator: Any, count: int) -> Floats:
        """Return what to add to the centred components before their models see them."""
        return np.zeros(count)


class UncentredComponents(ComponentForecaster):
    """The models see W x, where the components themselves are W (x - mean)."""

    def _shift(self, separator: Any, count: int) -> Floats:
        return np.asarray(separator.unmixing_ @ separator.mean_)
