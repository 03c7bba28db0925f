"""Every method that uses torch, small, and in each form that takes another path through its code."""

import numpy as np

from baselines.ae_gmm import AutoencoderGMM
from baselines.dagmm import DAGMM
from baselines.frozen_code import FrozenCode
from baselines.gf import GF
from baselines.literal import LiteralCDE
from baselines.made import MADE
from baselines.maf import MAF
from baselines.realnvp import RealNVP
from baselines.vae import VAE
from cde import CDE

PIXELS = np.random.default_rng(0).integers(256, size=(48, 4)) / 255
PIXELS[:, 0] = PIXELS[:, 0] > 0.5
INCOMPLETE = np.where(np.random.default_rng(1).random(PIXELS.shape) < 0.2, np.nan, PIXELS)
NARROW = {"hidden": [6], "ascent_steps": 1}
PAPER, OURS = NARROW | {"residual": False, "rank": 3}, NARROW | {"members": 1}
FLOW = {"layers": 2, "ascent_steps": 1}
METHODS = {
    "cde": (CDE, PAPER | {"dropout": 0.1, "rho": 0.001}),
    "cde-free": (CDE, PAPER | {"coefficients": "free", "joint": False, "rule": "loss", "bounded": True}),
    "cde-projection": (CDE, PAPER | {"rule": "projection", "start": "random"}),
    "cde-r": (CDE, OURS | {"members": 2, "code_noise": 0.1}),
    "cde-r-one-covariance": (CDE, OURS | {"by_component": False}),
    "frozen-fourier": (FrozenCode, PAPER | {"head_steps": 2}),
    "frozen-full": (FrozenCode, PAPER | {"head": "full"}),
    "cde-residual-only": (CDE, PAPER | {"rule": "residual-only"}),
    "literal": (LiteralCDE, NARROW | {"code": "minmax", "latent_dim": 2, "rank": 2}),
    "vae": (VAE, NARROW | {"weight_decay": 0.1}),
    "vae-pixels": (VAE, NARROW | {"bounded": True}),
    "ae-gmm": (AutoencoderGMM, NARROW | {"components": 2, "latent_dim": 2}),
    "dagmm": (DAGMM, {"hidden": [6]}),
    "realnvp": (RealNVP, FLOW | {"width": 6, "dequantise": True}),
    "maf": (MAF, FLOW | {"width": 6, "bounded": True}),
    "gf": (GF, FLOW | {"components": 2}),
    "gf-leading": (GF, FLOW | {"components": 2, "leading": 2, "leading_layers": 1, "train_front": False}),
    "made": (MADE, {"width": 8, "links": 2, "ascent_steps": 1}),
    "made-binary": (MADE, {"width": 8, "binary": True, "bounded": True}),
}
