"""The three-line experiment, and how fits are scored."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Floats = NDArray[np.float64]
Labels = NDArray[np.int64]


class Lines(NamedTuple):
    """Noisy points, their line or -1, and each line's points before the noise."""

    points: Floats
    labels: Labels
    clean: list[Floats]


def three_lines(sigma: float, seed: int) -> Lines:
    """100 points on each of three lines and 300 uniform outliers, in [-1.5, 1.5]^2.

    The paper does not say where its lines lie. These are 2 long, are centred in [-0.5, 0.5]^2, and
    differ in direction by at least 15 degrees.
    """
    rng = np.random.default_rng(seed)
    gaps = np.radians(15 + 135 * rng.dirichlet(np.ones(3)))
    clean = [
        rng.uniform(-0.5, 0.5, 2) + rng.uniform(-1, 1, (100, 1)) * [np.cos(angle), np.sin(angle)]
        for angle in rng.uniform(0, np.pi) + np.cumsum(gaps)
    ]
    noisy = np.concatenate(clean) + rng.normal(0, sigma, (300, 2))
    points, order = np.vstack([noisy, rng.uniform(-1.5, 1.5, (300, 2))]), rng.permutation(600)
    return Lines(points[order], np.repeat([0, 1, 2, -1], [100, 100, 100, 300])[order], clean)


def least_squares_line(points: Floats) -> Floats:
    """The (a, b, c) of the line with the least squared perpendicular distances."""
    normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][-1]
    return np.append(normal, -normal @ points.mean(axis=0))


def line_error(truth: Lines, fitted: list[Floats]) -> float:
    """The mean distance of the noise-free points from the fitted line that suits theirs best."""
    errors = [[np.abs(on @ line[:2] + line[2]).mean() for line in fitted] for on in truth.clean]
    return float(np.min(errors, axis=1).mean())


def misclassification(truth: Labels, found: Labels) -> float:
    """The share of wrong labels under the best pairing of structures. -1 pairs only with -1."""
    counts = np.zeros((truth.max() + 2, found.max() + 2))
    np.add.at(counts, (truth + 1, found + 1), 1)
    paired = counts[1:, 1:][linear_sum_assignment(counts[1:, 1:], maximize=True)]
    return float(1 - (counts[0, 0] + paired.sum()) / len(truth))
