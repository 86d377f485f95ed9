"""Inference rules, turned into checked derivations.

The names in `__all__`, and those of `bigstep.testing`, are the whole public API.
"""

from bigstep.derivations import Derivation, Message, Verdict, check, derive
from bigstep.languages import Language, load_language
from semantics.errors import BigstepError, InputError, LimitError, StuckError
from semantics.limits import limits

__all__ = [
    "BigstepError",
    "Derivation",
    "InputError",
    "Language",
    "LimitError",
    "Message",
    "StuckError",
    "Verdict",
    "check",
    "derive",
    "limits",
    "load_language",
]
