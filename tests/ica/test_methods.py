import json
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.ica._innovation import best_orders, lag_covariances, newton_step
from comove.ica._jacobi import joint_diagonaliser
from comove.ica._moments import fourth_order
from comove.simulate import AR, Experiment, Noise, RandomWalk
from support import REFERENCE, assert_close, r_input

CASES = json.loads((REFERENCE / "bss.json").read_text())["cases"]
OURS = {
    "jade": lambda _: cm.JADE(),
    "sobi": lambda params: cm.SOBI(lags=params["lags"]),
    "amuse": lambda params: cm.SOBI(lags=[params["lag"]]),
    "fastica": lambda _: cm.FastICA(tol=1e-14, max_iter=5000),
}


def cases(keep):
    kept = list(filter(keep, CASES))
    return pytest.mark.parametrize("case", kept, ids=[case["id"] for case in kept])


@cases(lambda case: case["params"]["method"] in OURS)
def test_unmixing_matches_r(case):
    frame, method = r_input(case), case["params"]["method"]
    ours = OURS[method](case["params"]).fit(frame).unmixing_
    expected = np.array(case["expected"]["W"])
    if method in ("sobi", "amuse"):  # R gives these unit variance with the divisor N - 1.
        expected *= np.sqrt(len(frame) / (len(frame) - 1))
    gains = np.round(expected @ np.linalg.inv(ours))
    assert np.abs(gains).sum() == len(gains)
    assert_close(gains @ ours, expected, 1e-9 if method == "amuse" else 1e-5)


@cases(lambda case: "md" in case["expected"])
def test_the_minimum_distance_index_matches_r(case):
    mixing = r_input({"input": case["mixing"]})
    index = cm.ica.minimum_distance_index(case["expected"]["W"], mixing)
    assert index == pytest.approx(case["expected"]["md"], abs=1e-9)


def test_both_indices_run_from_a_scaled_permutation_to_a_full_mixture():
    for index in (cm.ica.amari_index, cm.ica.minimum_distance_index):
        assert index(np.diag([2, -3, 1])[[2, 0, 1]], np.eye(3)) == 0
        assert index(np.ones((3, 3)), np.eye(3)) == pytest.approx(1)
        with pytest.raises(cm.InputError, match="shape"):
            index(np.ones((2, 3)), np.eye(3))


def test_the_amari_index_counts_rows_and_columns():
    # Beside their largest entries, the rows hold 1/2 and 0, and the columns 0 and 1/4.
    assert cm.ica.amari_index([[1, 0.5], [0, 2]], np.eye(2)) == pytest.approx(0.75 / 4)


CONTRASTS = {
    "logcosh": np.tanh,
    "exp": lambda y: y * np.exp(-(y**2) / 2),
    "cube": lambda y: y**3,
}


def fixed_point_step(z, w, g):
    slope = (g(z @ w + 1e-6) - g(z @ w - 1e-6)) / 2e-6
    return z.T @ g(z @ w) / len(z) - slope.mean() * w


def symmetric_step(z, matrix, g):
    left, _, right = np.linalg.svd([fixed_point_step(z, w, g) for w in matrix])
    return left @ right


@pytest.mark.parametrize("algorithm", ["symmetric", "deflation"])
@pytest.mark.parametrize("contrast", CONTRASTS)
def test_fastica_takes_the_textbook_steps(contrast, algorithm):
    data = np.random.default_rng(0).exponential(size=(200, 3)) @ (np.eye(3) + 1)
    with pytest.warns(cm.ica.ConvergenceWarning):
        ours = cm.FastICA(contrast=contrast, algorithm=algorithm, max_iter=2).fit(data)
    pca = cm.PCA().fit(data)
    z, g, matrix = pca.transform(data), CONTRASTS[contrast], np.eye(3)
    if algorithm == "symmetric":
        for _ in range(2):
            matrix = symmetric_step(z, matrix, g)
        cosines = np.abs(np.diag(symmetric_step(z, matrix, g) @ matrix.T))
        assert ours.tolerance_ == pytest.approx(1 - cosines.min(), rel=1e-5)
    else:
        for i, _ in product(range(3), range(2)):
            w = fixed_point_step(z, matrix[i], g)
            w -= matrix[:i].T @ matrix[:i] @ w
            matrix[i] = w / np.linalg.norm(w)
    assert cm.ica.minimum_distance_index(matrix @ pca.unmixing_, ours.mixing_) < 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_jacobi_finds_an_exact_common_basis(seed):
    rng = np.random.default_rng(seed)
    basis = np.linalg.qr(rng.normal(size=(6, 6)))[0]
    # Each matrix alone has repeated eigenvalues.
    matrices = np.array([basis * rng.integers(0, 2, 6) @ basis.T for _ in range(20)])
    found = joint_diagonaliser(matrices, 1e-12, 100)
    assert found.converged
    assert cm.ica.minimum_distance_index(found.matrix, basis) < 1e-10


@pytest.mark.parametrize("true_cumulant", [False, True])
def test_fotbi_has_the_criterion_of_the_plain_definition(true_cumulant):
    rng = np.random.default_rng(0)
    z = cm.PCA().fit_transform(rng.exponential(size=(80, 3)).cumsum(axis=0) % 3)
    d, plain = np.eye(3), []
    for lag, p, q in product([0, 1, 4], range(3), range(3)):
        now, later = z[: 80 - lag], z[lag:]
        c = now.T @ later / len(now) if true_cumulant else d
        matrix = np.empty((3, 3))
        for i, j in product(range(3), repeat=2):
            moment = np.mean(now[:, i] * later[:, j] * now[:, p] * now[:, q])
            matrix[i, j] = moment - c[i, j] * d[p, q] - d[i, p] * c[q, j] - d[i, q] * c[p, j]
        plain.append((matrix + matrix.T) / 2)
    ours = fourth_order(z, [0, 1, 4], true_cumulant)
    assert_close(np.einsum("kab,kcd->abcd", ours, ours), np.einsum("kab,kcd->abcd", plain, plain))

    fitted = cm.FOTBI(lags=[0, 1, 4], definition="cumulant" if true_cumulant else "reconstruction")
    expected = joint_diagonaliser(np.array(plain), 1e-10, 1000).matrix
    assert cm.ica.minimum_distance_index(expected, fitted.fit(z).mixing_) < 1e-6


def test_one_newton_step_undoes_a_small_mixture():
    paths = np.array([AR([phi]).sample(20_000, seed) for seed, phi in enumerate([0.6, -0.1])])
    sources = np.stack([paths[:, 1:], paths[:, :-1]], axis=1)
    mixture = np.array([[0, 0.01], [-0.02, 0]])
    before, after = (
        newton_step(y, lag_covariances(y), np.array([1, 1]))
        for y in (sources, np.tensordot(np.eye(2) + mixture, sources, 1))
    )
    assert_close(after - before, mixture, 0.1)


def test_bic_orders_equal_those_of_separate_regressions():
    paths = [AR(phi).sample(300, 0) for phi in ([0.0], [0.8], [0.3, 0.0, 0.5])]
    lags = np.array([[y[6 - k : 300 - k] for k in range(7)] for y in paths])
    expected = []
    for y in lags:
        fits = [y[1 : p + 1].T @ np.linalg.lstsq(y[1 : p + 1].T, y[0])[0] for p in range(7)]
        bic = [294 * np.log(np.mean((y[0] - f) ** 2)) + p * np.log(294) for p, f in enumerate(fits)]
        expected.append(np.argmin(bic))
    assert best_orders(lag_covariances(lags), 294).tolist() == expected == [0, 1, 3]


@pytest.mark.parametrize(
    ("parts", "rival"),
    [
        ([AR([0.9]), AR([0.2]), AR([-0.6])], cm.JADE),
        ([AR([0.7], Noise("uniform"))] * 3, cm.SOBI),
        ([Noise("uniform")] * 3, cm.SOBI),
        ([RandomWalk(), AR([0.95], Noise("uniform")), AR([0.95], Noise("t", 3))], cm.FOTBI),
    ],
)
def test_innovations_separate_what_a_rival_cannot(parts, rival):
    experiment = Experiment(dict(enumerate(parts)), np.eye(3) + 1)
    errors = [
        [
            cm.ica.minimum_distance_index(kind().fit(series).unmixing_, experiment.mixing)
            for kind in (cm.InnovationICA, rival)
        ]
        for _, series in (experiment.sample(1000, seed) for seed in range(8))
    ]
    ours, theirs = np.mean(errors, axis=0)
    assert ours < min(0.1, theirs / 2)


def test_exact_waves_keep_the_separation_that_sobi_found():
    waves = np.sin(np.outer(np.arange(500), [0.1, 0.3, 0.7]))
    fitted = cm.InnovationICA().fit(waves @ (np.eye(3) + 1))
    assert cm.ica.minimum_distance_index(fitted.unmixing_, np.eye(3) + 1) < 0.02


@pytest.mark.parametrize("seed", range(10))
def test_matching_is_the_best_of_all_pairings(seed):
    rng = np.random.default_rng(seed)
    known = pd.DataFrame(rng.normal(size=(30, 3)), columns=list("abc"))
    estimated = pd.DataFrame(known.to_numpy() @ rng.normal(size=(3, 4)))
    table = np.abs(np.corrcoef(known.T, estimated.T)[:3, 3:])
    best = max(table[range(3), order].sum() for order in permutations(range(4), 3))
    assert cm.ica.match_sources(estimated, known).corrwith(known).sum() == pytest.approx(best)


def test_greedy_matching_lets_the_first_source_take_what_the_second_needs():
    known = cm.PCA().fit_transform(np.random.default_rng(0).normal(size=(30, 3)))
    estimated = known @ [[-0.6, 0.5], [0.8, 0], [0, 0.75**0.5]]
    optimal = cm.ica.match_sources(estimated, known[:, :2])
    greedy = cm.ica.match_sources(estimated, known[:, :2], pairing="greedy")
    np.testing.assert_array_equal(optimal, estimated[:, ::-1])
    np.testing.assert_array_equal(greedy[:, 0], -estimated[:, 0])
    np.testing.assert_array_equal(abs(greedy[:, 1]), abs(estimated[:, 1]))
    with pytest.raises(cm.InputError, match="Unknown pairing 'best'"):
        cm.ica.match_sources(estimated, estimated, pairing="best")


def test_ordering_by_principal_components_undoes_a_shuffle():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)) * [1, 5, 3])
    shuffled = cm.PCA().fit_transform(frame).iloc[:, [2, 0, 1]].set_axis(list("abc"), axis=1)
    order = cm.ica.order_by_pca(shuffled * [1, -1, 1], frame)
    assert order["source"].tolist() == ["b", "c", "a"]
    np.testing.assert_allclose(order["correlation"], [-1, 1, 1])
    with pytest.raises(cm.InputError, match="different periods"):
        cm.ica.order_by_pca(shuffled.iloc[1:], frame)
