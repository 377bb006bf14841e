"""Independent component analysis: six blind source separation methods, and their evaluation."""

from comove.ica._fastica import FastICA
from comove.ica._innovation import InnovationICA
from comove.ica._joint import FOTBI, JADE, SOBI
from comove.ica._matching import amari_index, match_sources, minimum_distance_index, order_by_pca
from comove.ica._noise import NoiseTest, noise_test
from comove.ica._separator import PCA, ConvergenceWarning, Separator

# isort: split
# For the rest of the library, and not public.
from comove.ica._matching import PAIRINGS as PAIRINGS
from comove.ica._matching import best_pairs as best_pairs
from comove.ica._matlab import MatlabSOBI as MatlabSOBI
from comove.ica._moments import fourth_order as fourth_order
from comove.ica._wrapped import Wrapped as Wrapped

__all__ = [
    "FOTBI",
    "JADE",
    "PCA",
    "SOBI",
    "ConvergenceWarning",
    "FastICA",
    "InnovationICA",
    "NoiseTest",
    "Separator",
    "amari_index",
    "match_sources",
    "minimum_distance_index",
    "noise_test",
    "order_by_pca",
]
