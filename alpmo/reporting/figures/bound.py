"""Drawing what a certificate rules out, behind a view of two objectives."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from alpmo.certificates.region import Cut, floor

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bound(certificate: Mapping[str, Any], x_name: str, y_name: str, ax: "Axes") -> "Axes":
    """Shade the values that no schedule within the certificate's box can have together."""
    if not certificate.get("box"):
        return ax
    names, box = certificate["objectives"], certificate["box"]
    x, y = names.index(x_name), names.index(y_name)
    low, high = np.array(box["low"]), np.array(box["high"])
    edges = np.linspace(low[x], high[x], 601)
    others = [edges if k == x else high[k] for k in range(len(names)) if k != y]
    cuts = [Cut.from_dict(cut) for cut in certificate["cuts"]]
    least = floor(cuts, y, others).clip(low[y], high[y])
    # Steps take the floor at their right end, where it is lowest, and so never shade too much.
    outline_x, outline_y = np.repeat(edges, 2)[:-1], np.append(high[y], np.repeat(least[1:], 2))
    left, bottom = (low - 0.04 * (high - low))[[x, y]]
    ax.fill(
        [left, *outline_x, high[x], left],
        [high[y], *outline_y, bottom, bottom],
        color="0.9",
        linewidth=0,
        zorder=0.4,
        label="Proven out of reach" if certificate["verified"] else "Unverified bound",
    )
    ax.plot(outline_x, outline_y, color="0.45", linewidth=0.7, zorder=0.9)
    return ax
