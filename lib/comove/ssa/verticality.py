"""The verticality nu^2, which is the squared length of the last row of the eigenvectors.

The linear recurrence relation has the factor 1 / (1 - nu^2), so it exists only for nu^2 < 1.
"""

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled

#: A verticality this close to 1 cannot be told from 1, and the forecast does not exist.
VERTICALITY_MARGIN = 1e-12


@compiled
def gains_by_rank(last: Floats) -> Floats:
    """Return 1 / (1 - verticality) for ranks 1 to L - 1, and NaN where no forecast exists."""
    # The row has unit length, so 1 - verticality is the sum over the ranks left out. Summing
    # those avoids the cancellation.
    gains = np.empty(len(last) - 1)
    rest = 0.0
    for j in range(len(last) - 1, 0, -1):
        rest += last[j] ** 2
        gains[j - 1] = 1 / rest if rest >= VERTICALITY_MARGIN else np.nan
    return gains
