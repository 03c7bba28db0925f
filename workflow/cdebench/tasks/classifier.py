"""The features in which samples are judged: a small classifier's, or principal components without labels."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch
from torch import Tensor, nn

from cde.errors import InputError
from cde.limits import BatchSize, Device, Positive, Steps, Switch
from cde.training.devices import in_chunks, resolve_device, to_tensor
from cde.training.loop import Budget, Trainable, train
from cde.training.validation import hold_out
from cdebench.datasets.matrix import Matrix
from cdebench.tasks.published_weights import PUBLISHED
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial

FEATURES, CLASSES = 64, 10
OTHER_SIZE = "the images of the `judge` have another size than these"
Weights = dict[str, np.ndarray]


class ConvNet(Trainable):
    """Convolutions that end in features, and a layer that names the class."""

    def __init__(self, pixels: int, seed: int = 0, classes: int = CLASSES) -> None:
        super().__init__()
        side = math.isqrt(pixels)
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            self.features = nn.Sequential(
                nn.Unflatten(1, (1, side, side)),
                nn.Conv2d(1, 16, 3, stride=2, padding=1),
                nn.ReLU(),
                nn.Conv2d(16, 32, 3, stride=2, padding=1),
                nn.ReLU(),
                nn.Flatten(),
                nn.Linear(32 * math.ceil(side / 4) ** 2, FEATURES),
                nn.ReLU(),
            )
            self.head = nn.Linear(FEATURES, classes)

    def forward(self, images: Tensor) -> Tensor:
        """The classes' logits for `images`."""
        return self.head(self.features(images))

    def loss(self, labelled: Tensor, generator: torch.Generator) -> Tensor:
        """The cross-entropy of `labelled` rows, whose last column is the class."""
        return nn.functional.cross_entropy(self(labelled[:, :-1]), labelled[:, -1].long())


@dataclass(kw_only=True)
class Classifier:
    """The network's training, with settings like any method's."""

    max_steps: Steps = 1500
    batch_size: BatchSize = 128
    learning_rate: Positive = 3e-3
    compile: Switch = False
    device: Device = "auto"
    random_state: int = 0

    scaling = "none"

    def fit(self, images: np.ndarray, classes: np.ndarray) -> Self:
        """Learn the `classes` of `images`."""
        self.device_ = resolve_device(self.device)
        count = max(CLASSES, int(classes.max()) + 1)
        self.network_ = ConvNet(images.shape[1], self.random_state, count).to(self.device_)
        rows, validation = (
            to_tensor(np.column_stack([images[part], classes[part].astype(np.float32)]), self.device_)
            for part in hold_out(len(images), 0.1, self.random_state)
        )
        budget = Budget(self.max_steps, self.batch_size, self.learning_rate, compile=self.compile)
        generator = torch.Generator().manual_seed(self.random_state)
        self.history_ = {
            "training": train(self.network_, self.network_.loss, rows, validation, budget, generator)
        }
        return self


def pixels(images: np.ndarray) -> np.ndarray:
    """`images` of bytes as floats in [0, 1]."""
    return images.astype(np.float32) / 255


def held_out_images(matrix: Matrix) -> np.ndarray:
    """Which rows are test images. A table is refused."""
    if matrix.X.dtype != np.uint8 or matrix.test is None:
        raise InputError(
            "sampling needs images, as an array of shape (N, H, W) or a folder; a table is for `synthesis`"
        )
    return matrix.test


def _network(images: np.ndarray, weights: Weights) -> ConvNet:
    network = ConvNet(images.shape[1], classes=len(weights["head.bias"]))
    if any(weights[name].shape != one.shape for name, one in network.state_dict().items()):
        raise InputError(OTHER_SIZE)
    network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    return network


def features(images: np.ndarray, weights: Weights) -> np.ndarray:
    """The features of `images` in the extractor with these `weights`."""
    if "axes" not in weights:
        return in_chunks(_network(images, weights).features, images, torch.device("cpu"))
    if len(weights["mean"]) != images.shape[1]:
        raise InputError(OTHER_SIZE)
    return (images - weights["mean"]) @ weights["axes"].T


def trained(trial: Trial) -> Weights:
    """The weights of a new classifier of the training images."""
    matrix, is_train = trial.matrix, ~held_out_images(trial.matrix)
    assert matrix.y is not None
    fitted = trial.fitted(pixels(matrix.X[is_train]), matrix.y[is_train])
    return {name: tensor.cpu().numpy() for name, tensor in fitted.network_.state_dict().items()}


def _published(trial: Trial) -> Weights | None:
    """The package's weights for these images, unless the user has set up another classifier."""
    asked, found = trial.method.estimator, PUBLISHED.get(trial.matrix.digest())
    if found is None or type(asked) is not Classifier:
        return None
    is_ours = replace(asked, device="auto", compile=False) in (Classifier(), Classifier(**found.settings))
    return found.load() if is_ours else None


def _principal_components(images: np.ndarray) -> Outcome:
    from sklearn.decomposition import PCA

    found = PCA(min(FEATURES, *images.shape), svd_solver="randomized", random_state=0).fit(images)
    weights = {"mean": found.mean_, "axes": found.components_}
    return Outcome({"explained_variance": found.explained_variance_ratio_.sum()}, weights)


def run(trial: Trial) -> Outcome:
    """The extractor's weights, and how good it is."""
    matrix, test = trial.matrix, held_out_images(trial.matrix)
    if matrix.y is None:
        return _principal_components(pixels(matrix.X[~test]))
    weights, images = _published(trial) or trained(trial), pixels(matrix.X[test])
    guesses = in_chunks(_network(images, weights), images, torch.device("cpu")).argmax(1)
    return Outcome({"accuracy": np.mean(guesses == matrix.y[test])}, weights)


TASK = Task(name="classifier", run=run, needs="fit", metrics=("accuracy",))
