"""One result's pictures, from the arrays of its first seed. They are published, and the arrays are not."""

from pathlib import Path
from typing import Any

import numpy as np

from cdebench.report.canvas import colour, panels, save
from cdebench.results.names import dataset_name, method_name
from cdebench.results.scores import Run


def arrays_of(run: Run) -> dict[str, np.ndarray]:
    """Empty if the first seed failed."""
    if run["records"][0]["status"] == "failed":
        return {}
    return dict(np.load(run["folder"] / "seed-0.npz", allow_pickle=False))


def caption(run: Run, name: str) -> str:
    """`name`, with a mark if `run` failed, did not converge or had partial data."""
    marks = [run["records"][0]["status"]] + ["partial data"] * bool(run["data"]["partial"])
    return name + "".join(f" ({mark})" for mark in marks if mark != "ok")


def grid(run: Run, path: Path) -> None:
    """Draw the run's sampled images at `path`."""
    # Imported here: it brings in torch, which no other figure needs.
    import torch
    from torchvision.utils import make_grid

    figure, (axes,) = panels(1, 1, (3.1, 3.35))
    axes.set_axis_off()
    axes.set_title(caption(run, method_name(run["method"])))
    if arrays := arrays_of(run):
        side = round(arrays["grid"].shape[1] ** 0.5)
        images = make_grid(torch.tensor(arrays["grid"]).view(-1, 1, side, side), nrow=10, padding=1)
        axes.imshow(images[0].numpy(), cmap="gray", vmin=0, vmax=255, interpolation="nearest")
    save(figure, path)


def weights(run: Run, path: Path) -> None:
    """Draw the run's λ, largest first, at `path`."""
    figure, (axes,) = panels(1, 1, (4.5, 2.4))
    ordered = np.sort(arrays_of(run).get("weights", []))[::-1]
    axes.bar(np.arange(1, len(ordered) + 1), ordered, color=colour(run["method"]), linewidth=0)
    axes.set(
        title=caption(run, f"{method_name(run['method'])} on {dataset_name(run['dataset'])}"),
        xlabel="component, by weight",
        ylabel="λ",
    )
    save(figure, path)


def surface(run: Run, path: Path) -> None:
    """Training points in grey and drawn points in orange: codes above, data below."""
    figure, (latent, below) = panels(2, 1, (3.4, 3.3))
    arrays, space = arrays_of(run), figure.add_subplot(below.get_subplotspec(), projection="3d")
    below.remove()
    scatter_surface(arrays, latent, space)
    latent.set_title(caption(run, f"{method_name(run['method'])} on {dataset_name(run['dataset'])}"))
    save(figure, path)


def scatter_surface(arrays: dict[str, np.ndarray], latent: Any, space: Any, size: float = 1.5) -> None:
    """The codes among these `arrays` on the axes `latent`, and the points on the three of `space`."""
    for codes, points, shade in (("train_codes", "train", "0.35"), ("codes", "samples", "darkorange")):
        style = {"color": shade, "linewidth": 0, "alpha": 0.6, "rasterized": True}
        if codes in arrays:
            x, y = arrays[codes][:, 0], arrays[codes][:, min(1, arrays[codes].shape[1] - 1)]
            latent.scatter(x, y, s=2 * size, **style)
        if points in arrays:
            space.scatter(*arrays[points].T[:3], s=size, depthshade=False, **style)
    latent.set(xlabel="z₁", ylabel="z₂", xlim=(0, 1), ylim=(0, 1))
    space.view_init(elev=10, azim=-84)
    space.set_box_aspect((1, 1, 1), zoom=1.15)
    space.set(xticklabels=[], yticklabels=[], zticklabels=[])


def columns(run: Run, path: Path) -> None:
    """Two columns that the seed picked: held-out rows, and the method's samples."""
    if len((arrays := arrays_of(run)).get("columns", ())) < 2:
        return
    figure, axes = panels(2, 2, (1.5, 1.7))
    ends = np.quantile(arrays["real"], [0, 0.99], axis=0)
    low, high = ends + np.array([[-0.05], [0.05]]) * (np.ptp(ends, axis=0) + 1e-9)
    for panel, name, cloud in zip(
        axes, ("real", run["method"]), (arrays["real"], arrays["samples"]), strict=True
    ):
        shade = {"real": "0.2", "copula": "tab:blue"}.get(name) or colour(name)
        panel.scatter(*cloud[: len(arrays["real"]), :2].T, s=3, alpha=0.4, linewidth=0, color=shade)
        panel.set(
            title=method_name(name), xticks=[], yticks=[], xlim=(low[0], high[0]), ylim=(low[1], high[1])
        )
    axes[0].set_ylabel("{}\ncolumns {} and {}".format(run["dataset"], *arrays["columns"][:2] + 1), fontsize=8)
    save(figure, path)
