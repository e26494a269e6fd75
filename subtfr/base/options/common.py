"""Options that several packages use."""

import secrets

from bayestfr_bridge import ENGINE_NAMES
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Option

DEFAULT_MIN_TFR = 0.5
DEFAULT_CHAINS = 4
DEFAULT_SWEEPS = 10

SEED = Option(
    kinds.whole_number(placeholder="S"),
    "Makes the run repeatable, whatever the threads, the order of the rows and the other "
    "countries. Without it, a seed is drawn and recorded.",
)
THREADS = Option(
    kinds.whole_number(1, 1024), "How many threads work. By default one for each core, up to 8."
)
MIN_TFR = Option(kinds.number(0, 5), "The lower bound of projected TFR.", DEFAULT_MIN_TFR)
CHAINS = Option(
    kinds.whole_number(2, 50), f"How many chains are sampled. The default is {DEFAULT_CHAINS}."
)
ENGINE = Option(
    kinds.choice(*ENGINE_NAMES),
    "What reads R's files: 'rpy2' is R itself, while 'auto' and 'rdata' are subtfr's own reader, "
    "which needs no R.",
    "auto",
)


def given_or_new_seed(seed: int | None) -> int:
    """Return the user's seed, or else draw one that fits into an integer of R."""
    return secrets.randbelow(2**31) if seed is None else seed
