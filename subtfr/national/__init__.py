"""National trajectories, from whatever source, as one dataclass.

A national model is a module with `fit(nations, settings)`, which returns a `NationalData`.
"""

# Each module is imported only when it is used.
NATIONAL_MODELS = {
    "un": "un.model",
}
DEFAULT_NATIONAL_MODEL = "un"
