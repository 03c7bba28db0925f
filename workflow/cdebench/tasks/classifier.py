"""The small image classifier in whose features samples are judged."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from torch import Tensor, nn

from cde.limits import BatchSize, Device, Positive, Steps, Switch
from cde.training.devices import in_chunks, resolve_device, to_tensor
from cde.training.loop import Budget, Trainable, train
from cde.training.validation import hold_out
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial

FEATURES, CLASSES = 64, 10


class ConvNet(Trainable):
    """Convolutions that end in features, and a layer that names the class."""

    def __init__(self, pixels: int, seed: int = 0) -> None:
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
            self.head = nn.Linear(FEATURES, CLASSES)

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
        self.network_ = ConvNet(images.shape[1], self.random_state).to(self.device_)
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


def features(images: np.ndarray, weights: dict[str, np.ndarray]) -> np.ndarray:
    """The features of `images` in the network with these `weights`."""
    network = ConvNet(images.shape[1])
    network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    return in_chunks(network.features, images, torch.device("cpu"))


def run(trial: Trial) -> Outcome:
    """Train the classifier, and return its accuracy and its weights."""
    images, classes, test = pixels(trial.matrix.X), trial.matrix.y, trial.matrix.test
    assert classes is not None and test is not None
    fitted = trial.fitted(images[~test], classes[~test])
    guesses = in_chunks(fitted.network_, images[test], fitted.device_).argmax(1)
    weights = {name: tensor.cpu().numpy() for name, tensor in fitted.network_.state_dict().items()}
    return Outcome({"accuracy": np.mean(guesses == classes[test])}, weights)


TASK = Task(name="classifier", run=run, needs="fit", metrics=("accuracy",))
