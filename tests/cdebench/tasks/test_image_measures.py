"""The measures of sampled images, each against brute force, a closed form or scipy."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

from cdebench.tasks.image_measures import agreement, density_and_coverage, sharpness

DIGITS, CLASSES = load_digits(return_X_y=True)


def test_density_and_coverage_count_the_balls_one_by_one():
    generator = np.random.default_rng(0)
    samples, real = generator.normal(0.5, 0.7, (70, 3)), generator.normal(size=(90, 3))
    radii = [sorted(np.linalg.norm(real - one, axis=1))[5] for one in real]
    held = [
        sum(np.linalg.norm(one - centre) <= radius for one in samples)
        for centre, radius in zip(real, radii, strict=True)
    ]
    assert density_and_coverage(samples, real) == pytest.approx(
        (sum(held) / 5 / 70, np.mean(np.array(held) > 0))
    )


def test_one_distribution_has_the_expected_density_and_coverage():
    samples, real = np.random.default_rng(0).normal(size=(2, 3000, 4))
    # A ball is empty only if the five nearest of all the other points are real.
    assert density_and_coverage(samples, real) == pytest.approx((1, 1 - 0.5**5), abs=0.03)


def test_scattered_samples_have_a_low_density_and_crowded_ones_a_low_coverage():
    noise, real = np.random.default_rng(0).normal(size=(2, 500, 8))
    assert density_and_coverage(2 * noise, real)[0] < 0.2
    density, coverage = density_and_coverage(0.1 * noise, real)
    assert density > 1 > 0.3 > coverage


def test_sharpness_is_the_variance_of_scipys_laplacian_and_falls_with_blur():
    images = DIGITS[:50].reshape(-1, 8, 8)
    assert sharpness(DIGITS[:50]) == pytest.approx(
        np.mean([ndimage.laplace(one)[1:-1, 1:-1].var() for one in images])
    )
    assert sharpness(ndimage.gaussian_filter(images, (0, 1, 1)).reshape(50, -1)) < sharpness(DIGITS[:50]) / 2


def test_agreement_is_the_share_with_unanimous_neighbours_and_falls_for_blends():
    jittered = DIGITS + np.random.default_rng(0).normal(0, 0.01, DIGITS.shape)
    samples, real, classes = jittered[:200], jittered[200:], CLASSES[200:]
    votes = classes[cdist(samples, real).argsort(1)[:, :25]]
    assert agreement(samples, real, classes) == np.mean([len(set(one)) == 1 for one in votes])
    zeros, eights = (samples[CLASSES[:200] == digit][:15] for digit in (0, 8))
    assert agreement((zeros + eights) / 2, real, classes) < agreement(np.r_[zeros, eights], real, classes) / 2
