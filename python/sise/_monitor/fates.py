# SPDX-License-Identifier: GPL-3.0-or-later
"""What a burst's report says of its payload, and of the sensors that heard it."""

from .._types import Json

# A frame of a profile with no CRC is unchecked. It is delivered, as a good one is.
DELIVERED = ("good", "unchecked")
DECODED = (*DELIVERED, "failed")
FATES = (*DECODED, "cut")
# Above this bit error rate most bytes are wrong.
GARBAGE_ERROR_RATE = 0.1
# Lower estimates say more of where LLRs are clipped than of the link.
LEAST_ERROR_RATE = 1e-9
# A sensor below this adds next to nothing, and noise alone can read nearly as high.
DEAF_SNR_DB = -15


def is_garbage(facts: Json) -> bool:
    """Whether it was delivered although its own LLRs expect it to be mostly wrong."""
    return facts["fate"] == "unchecked" and not facts["error_rate"] <= GARBAGE_ERROR_RATE


def is_credible(facts: Json) -> bool:
    """Whether it was delivered, and nothing speaks against it."""
    return facts["fate"] in DELIVERED and not is_garbage(facts)
