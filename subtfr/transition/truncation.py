"""Exact truncated normal draws that need no further random numbers."""

import numpy as np

from bayestfr_bridge.values import Floats


def above(z: Floats, low: Floats) -> Floats:
    """Replace standard normals that fell below `low` with draws from above it.

    Given z < low, u = Phi(z) / Phi(low) is uniform, and serves for inverting the truncated
    distribution. This is the limit of drawing again until the bound is met.
    """
    from scipy.special import log_ndtr, ndtri_exp

    draws: Floats = -ndtri_exp(log_ndtr(z) - log_ndtr(low) + log_ndtr(-low))
    return np.maximum(draws, low)


def within(z: Floats, low: Floats, high: Floats) -> Floats:
    """Turn standard normals into draws from between two bounds. Those inside stay as they are.

    As in `above`, a draw outside gives a uniform u. The new draw has the upper tail
    u Phi(-near) + (1 - u) Phi(-far), where `near` is the bound that was crossed.
    """
    from scipy.special import log_ndtr, ndtri_exp

    outside = (z < low) | (z > high)
    # By symmetry, treat every draw as having fallen below the lower bound.
    sign = np.where(z < low, 1.0, -1.0)[outside]
    near = np.where(z < low, low, -high)[outside]
    far = np.where(z < low, high, -low)[outside]
    log_u = np.minimum(log_ndtr(sign * z[outside]) - log_ndtr(near), -1e-300)
    log_tail = np.logaddexp(log_u + log_ndtr(-near), np.log(-np.expm1(log_u)) + log_ndtr(-far))
    draws = z.copy()
    draws[outside] = sign * np.clip(-ndtri_exp(log_tail), near, far)
    return draws
