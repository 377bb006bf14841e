"""The data and the stored results that this process has used. A chapter's page reports them."""

from dataclasses import dataclass, field


@dataclass
class Provenance:
    """What a process's results rest on.

    Attributes
    ----------
    data : dict
        For each data set or file that was loaded, whether a stand-in ever took its place.
    methods : dict
        For each ``module:Name`` that a parameter named, the module's file.
    stored, computed : set of str
        The studies of which some unit was read from ``data/results/``, or was computed.
    checked : set of str
        The keys of the stored units that were computed again, and agreed.
    stale : set of str
        The studies of which such a unit did not agree.
    transient_failures : set of str
        The message of each failure that another try might not meet.
    """

    data: dict[str, bool] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    stored: set[str] = field(default_factory=set)
    computed: set[str] = field(default_factory=set)
    checked: set[str] = field(default_factory=set)
    stale: set[str] = field(default_factory=set)
    transient_failures: set[str] = field(default_factory=set)


PROVENANCE = Provenance()
