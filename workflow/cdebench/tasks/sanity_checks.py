"""Signs that a number does not mean what it seems to. Each is said beside the number."""

import numpy as np

UPSIDE_DOWN = 0.3
# A row is a copy if it is this much nearer to a training row than real new rows are.
NEARER, MOST_COPIES = 0.1, 0.1
# A seed with this in its `reason` gets no rank.
COPIES = "of the samples are copies of training rows"
STRAY, MOST_STRAYS = 0.1, 0.01


def about_scores(auroc: float) -> list[str]:
    """Whether anomalies get the high scores."""
    said = f"the AUROC is {auroc:.2f}, so the scores may be upside down: typical rows must score higher"
    return [said] * bool(auroc < UPSIDE_DOWN)


def about_copies(drawn: np.ndarray, real: np.ndarray) -> list[str]:
    """`drawn` and `real` are the distances of samples and of held-out rows from the nearest training row."""
    near = NEARER * (np.median(real) or np.mean(real))
    copies, repeats = np.mean(drawn <= near), np.mean(real <= near)
    said = f"{copies:.0%} {COPIES}, or nearly, and {repeats:.0%} of real rows, so it gets no rank"
    return [said] * bool(copies > repeats + MOST_COPIES)


def about_pixels(samples: np.ndarray) -> list[str]:
    """Whether images were drawn on another scale."""
    strays = np.mean(np.abs(samples - 0.5) > 0.5 + STRAY)
    return [f"{strays:.0%} of the pixels lay well outside [0, 1], and were clipped"] * bool(
        strays > MOST_STRAYS
    )
