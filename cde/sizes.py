"""The settings left as None, chosen from the model's kind and the data's shape."""

import math
from typing import Any

# Past this, a residual covariance for each component costs more than the networks.
MOST_COLUMNS_BY_COMPONENT = 200


def resolve(settings: dict[str, Any], rows: int, columns: int) -> dict[str, Any]:
    if settings["residual"]:
        chosen = {
            "hidden": [128, 128] if columns <= 64 else [256, 256],
            "latent_dim": min(max(columns, 2), 32),
            "rank": min(max(rows // 20, 2), 30),
            "cutoff": 10,
            "activation": "silu",
            "mu": 0.05,
            # A large table gains more from one long training than from three short ones.
            "members": 3 if rows < 1000 else 1,
            "mask_rate": 0.1,
            "code_noise": 0.1,
            "whiten": True,
            "by_component": columns <= MOST_COLUMNS_BY_COMPONENT,
            "scaling": "robust",
            "learning_rate": min(0.01, 0.08 / math.sqrt(columns)),
            "ascent_steps": 12,
        }
    else:
        chosen = {
            "hidden": [128, 64],
            "latent_dim": min(math.ceil(columns / 2), 32),
            "rank": 10,
            "cutoff": 5,
            "activation": "relu",
            "mu": 0.1,
            "members": 1,
            "mask_rate": 0.0,
            "code_noise": 0.0,
            "whiten": False,
            "by_component": False,
            "scaling": "standard",
            "learning_rate": 0.002,
            "ascent_steps": 30,
        }
    if settings["bounded"]:
        chosen["scaling"] = "minmax"
    return settings | {name: value for name, value in chosen.items() if settings[name] is None}
