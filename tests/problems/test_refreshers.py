"""The refreshers' families, against SciPy, a matrix power and a series."""

import numpy as np
from scipy import stats
from solving import agreement


def count(story, pick, minutes, most):
    return stats.gamma(most + 1, scale=60 / story["rates"][pick]).sf(minutes)


def share(story, leave, stay):
    return np.linalg.matrix_power([[1 - leave, leave], [1 - stay, stay]], 200)[0, 1]


def moments(zero, tail, power):
    law = stats.nbinom(power, zero / (zero + tail))
    return law.pmf(0), law.mean()


test_a = agreement("A", {"poisson-count": count})
test_b = agreement("B", {"two-states": share})
test_c = agreement("C", {"moments-from-pgf": moments})
