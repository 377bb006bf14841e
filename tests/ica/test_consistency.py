"""In a long sample, a separator finds any sources that give its clue."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter

import comove as cm

MIXING = np.array([[1.0, 0.7], [0.3, 1.0]])
LONG = 60_000
SHOCKS = {
    "light": lambda rng: rng.uniform(-1, 1, LONG),
    "Gaussian": lambda rng: rng.normal(size=LONG),
    "heavy": lambda rng: rng.laplace(size=LONG),
    "skewed": lambda rng: rng.exponential(size=LONG),
}
TAILS = [
    ("light", "light"),
    ("heavy", "heavy"),
    ("light", "skewed"),
    ("heavy", "Gaussian"),
    ("Gaussian", "Gaussian"),
]
MEMORIES = [(0.0, 0.0), (0.6, 0.6), (0.7, 0.5), (0.6, -0.4)]
# Each separator, and the clues of which it needs one.
SEPARATORS = [
    (cm.FastICA(), {"shape"}),
    (cm.JADE(), {"shape"}),
    (cm.FOTBI(), {"shape"}),
    (cm.SOBI(), {"memory"}),
    (cm.InnovationICA(max_order=2), {"shape", "memory"}),
]


def clues(tails, memories):
    given = {"shape": set(tails) != {"Gaussian"}, "memory": memories[0] != memories[1]}
    return {clue for clue, is_given in given.items() if is_given}


@cache
def mixture(tails, memories):
    rng = np.random.default_rng(0)
    pairs = zip(tails, memories, strict=True)
    sources = np.column_stack([lfilter([1], [1, -phi], SHOCKS[tail](rng)) for tail, phi in pairs])
    return sources / sources.std(axis=0) @ MIXING.T


def distance(separator, series):
    return cm.ica.minimum_distance_index(separator.fit(series).unmixing_, MIXING)


@pytest.mark.parametrize(
    ("separator", "tails", "memories"),
    [
        (separator, tails, memories)
        for separator, needed in SEPARATORS
        for tails in TAILS
        for memories in MEMORIES
        if needed & clues(tails, memories)
    ],
    ids=str,
)
def test_a_long_sample_is_separated(separator, tails, memories):
    assert distance(separator, mixture(tails, memories)) < 0.08


@pytest.mark.parametrize("memories", [(0.6, 0.6), (0.7, 0.5)])
def test_the_reconstruction_of_fotbi_converges_to_the_worst_rotation_for_heavy_tails(memories):
    reconstruction = cm.FOTBI(definition="reconstruction")
    assert distance(reconstruction, mixture(("heavy", "heavy"), memories)) > 0.8
    assert reconstruction.converged_
    assert distance(reconstruction, mixture(("light", "light"), memories)) < 0.08
