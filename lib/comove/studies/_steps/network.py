"""A small neural network, fitted until its weights are fully determined."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import least_squares

from comove._base.cloning import Clonable
from comove._base.series import Floats

_TOLERANCE = 1e-14


@dataclass(eq=False)
class TanhNetwork(Clonable):
    """The regression ``y = b + tanh(c + x W) v``, with a ridge `penalty` on W and v.

    This is scikit-learn's ``MLPRegressor`` with one hidden layer, but fitted by the
    Levenberg-Marquardt method. That class stops short of the minimum, at a point that rounding
    decides, and its forecast errors then differ by half a per cent between processors.
    """

    units: int = 4
    penalty: float = 1.0
    random_state: int = 0

    def fit(self, x: Floats, y: Floats) -> Self:
        """Estimate the weights from a row of x for each value of y."""
        inputs = np.column_stack([np.ones(len(x)), x])
        # The parameters are b, v, c and the rows of W, in that order.
        count = 1 + self.units * (1 + inputs.shape[1])
        is_weight = np.ones(count, dtype=bool)
        is_weight[0] = is_weight[1 + self.units : 1 + 2 * self.units] = False
        ridge = np.sqrt(self.penalty) * np.diag(is_weight)

        def residuals(parameters: Floats) -> Floats:
            return np.r_[self._outputs(parameters, x) - y, ridge @ parameters]

        def jacobian(parameters: Floats) -> Floats:
            hidden = self._hidden(parameters, x)
            slopes = (1 - hidden**2) * parameters[1 : 1 + self.units]
            of_first_layer = (inputs[:, :, None] * slopes[:, None, :]).reshape(len(x), -1)
            return np.vstack([np.column_stack([inputs[:, 0], hidden, of_first_layer]), ridge])

        start = np.random.default_rng(self.random_state).uniform(-0.5, 0.5, count)
        tolerances = dict.fromkeys(["ftol", "xtol", "gtol"], _TOLERANCE)
        found = least_squares(residuals, start, jacobian, method="lm", x_scale=1.0, **tolerances)
        self.parameters_: Floats = found.x
        return self

    def predict(self, x: Floats) -> Floats:
        """Return a value for each row."""
        return self._outputs(self.parameters_, x)

    def _hidden(self, parameters: Floats, x: Floats) -> Floats:
        first_layer = parameters[1 + self.units :].reshape(-1, self.units)
        return np.asarray(np.tanh(first_layer[0] + x @ first_layer[1:]))

    def _outputs(self, parameters: Floats, x: Floats) -> Floats:
        return parameters[0] + self._hidden(parameters, x) @ parameters[1 : 1 + self.units]
