"""Das Gupta's decomposition, which splits the change of a product among its factors."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from bayestfr_bridge.values import Floats


def parts_of_change(factors: Sequence[Floats]) -> Floats:
    """Return each factor's part of the change in the product of the factors.

    The factors go from their old to their new values, one at a time. A factor's part is the change
    that its step makes in the product, averaged over every order of the steps. So the parts sum to
    the whole change. With three factors, whose old values are a, b, c and new values A, B, C:

        part of the first = (A - a) * ((b * c + B * C) / 3 + (b * C + B * c) / 6)

    Each factor has the shape (2, ...), with the old values first. The result has the shape
    (factor, ...).
    """
    orders = list(permutations(range(len(factors))))
    parts = np.zeros((len(factors), *factors[0].shape[1:]))
    for order in orders:
        current = [factor[0] for factor in factors]
        for index in order:
            product_before = np.prod(current, axis=0)
            current[index] = factors[index][1]
            parts[index] += np.prod(current, axis=0) - product_before
    return parts / len(orders)
