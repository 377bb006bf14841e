"""JADE, SOBI and FOTBI: one joint diagonaliser, given three sets of matrices."""

from collections.abc import Iterable, Iterator, Sequence

from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute.sizes import Cost
from comove.ica._jacobi import diagonalising_cost, joint_diagonaliser
from comove.ica._moments import fourth_order, fourth_order_cost, lagged_covariances
from comove.ica._separator import Separator, Solution


class JADE(Separator):
    """Separate by making all fourth-order cumulant matrices as diagonal as possible.

    It ignores the order of the rows, and needs all sources but one to have excess kurtosis. See
    `Separator` for the methods and attributes.

    For the white data z, matrix (p, q) has the entries ``cum(z_i, z_j, z_p, z_q)``.

    Parameters
    ----------
    n_components : int, optional
        How many sources to find; by default, one per series.
    tol : float
        Stop after a sweep in which no rotation exceeds this angle, in radians.
    max_iter : int
        The most sweeps.

    References
    ----------
    Cardoso and Souloumiac (1993), "Blind beamforming for non-Gaussian signals", IEE Proceedings F
    140.

    *Common Movements*, "Independent component analysis", section "Joint diagonalisation".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> mixing = np.array([[1, 1], [0, 1]])
    >>> series = np.random.default_rng(0).uniform(size=(2000, 2)) @ mixing.T
    >>> cm.ica.minimum_distance_index(cm.JADE().fit(series).unmixing_, mixing) < 0.05
    True
    """

    def __init__(
        self, n_components: int | None = None, *, tol: float = 1e-10, max_iter: int = 1000
    ) -> None:
        self.n_components = n_components
        self.tol = tol
        self.max_iter = max_iter

    def _cost(self, rows: int, count: int) -> Cost:
        return cumulant_cost(rows, count, 1, self.max_iter)

    def _separate(self, white: Floats) -> Solution:
        matrices = fourth_order(white, [0], true_cumulant=True)
        return joint_diagonaliser(matrices, self.tol, self.max_iter)


class SOBI(Separator):
    """Separate by making lagged covariance matrices as diagonal as possible.

    Every two sources must differ in their autocorrelation at one of the lags. They may be
    Gaussian. See `Separator` for the methods and attributes.

    For the white data z, the matrix of lag k is ``E[z(t) z(t + k)']``, symmetrised.

    Parameters
    ----------
    n_components : int, optional
        How many sources to find; by default, one per series.
    lags : int or list of int
        A number k for lags 1 to k, or the lags themselves. With one lag, such as ``[3]``, this
        is AMUSE.
    tol, max_iter
        As in `JADE`.

    References
    ----------
    Belouchrani, Abed-Meraim, Cardoso and Moulines (1997), "A blind source separation technique
    based on second order statistics", IEEE Transactions on Signal Processing 45.

    *Common Movements*, "Independent component analysis", section "Joint diagonalisation".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> mixing = np.array([[1, 1], [0, 1]])
    >>> series = np.sin(np.outer(np.arange(500), [0.1, 1.0])) @ mixing.T
    >>> cm.ica.minimum_distance_index(cm.SOBI(lags=12).fit(series).unmixing_, mixing) < 0.05
    True
    """

    _uses_time = True
    _remedy = "ask for fewer with n_components, or use fewer lags"

    def __init__(
        self,
        n_components: int | None = None,
        *,
        lags: int | Iterable[int] = 12,
        tol: float = 1e-10,
        max_iter: int = 1000,
    ) -> None:
        self.n_components = n_components
        self.lags = lags
        self.tol = tol
        self.max_iter = max_iter

    def _cost(self, rows: int, count: int) -> Cost:
        lags = _lag_count(self.lags, 1, rows)
        seconds, numbers = diagonalising_cost(lags, count, self.max_iter)
        return Cost(seconds + lags * rows * count * (1e-9 + 5e-11 * count), numbers)

    def _separate(self, white: Floats) -> Solution:
        matrices = lagged_covariances(white, _lag_set(self.lags, 1, len(white)))
        return joint_diagonaliser(matrices, self.tol, self.max_iter)


class FOTBI(Separator):
    """Separate by making time-delayed fourth-order matrices as diagonal as possible.

    The method's authors do not say which matrices they use. Here, for each lag k and pair
    (p, q), entry (i, j) is ``cum(z_i(t), z_j(t + k), z_p(t), z_q(t))``, symmetrised. Like `JADE`,
    it needs all sources but one to be non-Gaussian: autocorrelation helps, but cannot replace that
    assumption. See `Separator` for the methods and attributes.

    Parameters
    ----------
    n_components : int, optional
        How many sources to find; by default, one per series.
    lags : int or list of int
        A number k for lags 0 to k, or the lags themselves. With lag 0 alone, this is `JADE`.
    definition : {"cumulant", "reconstruction"}
        The default subtracts each lag's own Gaussian part from the fourth moment, which gives the
        true cumulant. The other subtracts that of lag 0 at every lag. It was picked because it
        comes near the published simulations.
    tol, max_iter
        As in `JADE`.

    Warnings
    --------
    ``definition="reconstruction"`` is inconsistent: its matrices are not diagonal at the true
    sources. For heavy-tailed sources with similar autocorrelations it can converge to the worst
    possible rotation, however long the sample, and still report ``converged_``. Use it only to
    compare with the paper.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, section 3.1.

    *Common Movements*, "Independent component analysis", section "Joint diagonalisation", and
    "Why the separators differ, and a better one", section "A good fit, and a wrong method".
    """

    _uses_time = True
    _remedy = "ask for fewer with n_components, or use fewer lags"

    def __init__(
        self,
        n_components: int | None = None,
        *,
        lags: int | Iterable[int] = 12,
        definition: str = "cumulant",
        tol: float = 1e-10,
        max_iter: int = 1000,
    ) -> None:
        self.n_components = n_components
        self.lags = lags
        self.definition = definition
        self.tol = tol
        self.max_iter = max_iter

    def _cost(self, rows: int, count: int) -> Cost:
        return cumulant_cost(rows, count, _lag_count(self.lags, 0, rows), self.max_iter)

    def _separate(self, white: Floats) -> Solution:
        definition = one_of("definition", self.definition, ("reconstruction", "cumulant"))
        lags = _lag_set(self.lags, 0, len(white))
        matrices = fourth_order(white, lags, true_cumulant=definition == "cumulant")
        return joint_diagonaliser(matrices, self.tol, self.max_iter)


def cumulant_cost(rows: int, count: int, lags: int, max_iter: int) -> Cost:
    """Estimate what it takes to make the fourth-order matrices, and then to diagonalise them."""
    cumulants = fourth_order_cost(rows, count, lags)
    sweeps = diagonalising_cost(count * (count + 1) // 2, count, max_iter)
    return Cost(cumulants.seconds + sweeps.seconds, max(cumulants.numbers, sweeps.numbers))


def _lag_count(lags: int | Iterable[int], first: int, rows: int) -> int:
    # An iterator can be read only once, and the fit needs it.
    return 1 if isinstance(lags, Iterator) else len(_lag_set(lags, first, rows))


def _lag_set(lags: int | Iterable[int], first: int, rows: int) -> Sequence[int]:
    chosen: range | tuple[int, ...]
    if isinstance(lags, Iterable):
        chosen = whole_numbers("lags", lags, first)
    else:
        chosen = range(first, whole_number("lags", lags, first) + 1)
    if chosen[-1] > rows - 2:
        raise InputError(
            f"The data have {rows} rows, and lag {chosen[-1]} needs at least {chosen[-1] + 2}: "
            "lower lags or use a longer sample."
        )
    return chosen
