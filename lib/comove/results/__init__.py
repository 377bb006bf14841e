"""The slow studies' stored results: used in the place of computing them, and checked at each use.

A study is a list of units, such as blocks of replications. `look_up` returns each one's record from
``data/results/``, if that holds it for the same data and parameters, and computes it otherwise.
"""

from comove.results._convergence import where_converged
from comove.results._files import Record, write_all
from comove.results._lookup import Study, Unit, in_parallel, look_up
from comove.results._policy import Policy, StaleResultsError, following, use_stored_results
from comove.results._software import other_software

__all__ = [
    "Policy",
    "Record",
    "StaleResultsError",
    "Study",
    "Unit",
    "following",
    "in_parallel",
    "look_up",
    "other_software",
    "use_stored_results",
    "where_converged",
    "write_all",
]
