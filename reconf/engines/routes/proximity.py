"""Works out which stops are near each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.neighbours import Ruler, nearest
from reconf.engines.routes.network import Network, can_serve
from reconf.native import Bundle, Routine, kernel, view
from reconf.schedule.rules import INF, Hook, hook_value

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Gauge(Bundle):
    network: Network
    hook: Hook


@kernel
def separation(gauge: Gauge, stop: int, other: int) -> float:
    """The hook's value between two stops, on the first vehicle that can serve both."""
    capable = gauge.network.capable
    for k in range(capable.first[stop], capable.stop[stop]):
        if can_serve(gauge.network, other, capable.items[k]):
            return hook_value(gauge.hook, stop, other, capable.items[k])
    return INF


def with_neighbours(network: Network, distance: Hook, native: bool) -> Network:
    ruler = Ruler(Routine.of(separation, Gauge(network=network, hook=distance), native=native), native)
    items, _, sweep = nearest(ruler, network.stops, 64 if network.stops <= 20_000 else 32)
    return network.replace(
        setup=_localized(network.setup, sweep) if network.setup.tabled else network.setup,
        neighbours=items,
        width=items.shape[1],
        sweep=sweep[np.argsort(view(network.priority)[sweep], kind="stable")],
    )


def _localized(hook: Hook, sweep: NDArray[np.int64]) -> Hook:
    """The same table with the legs to one stop side by side, and near stops together, so that it stays in the cache."""
    others = view(hook.by_other)[np.r_[0, sweep + 1]]
    columns, first, column = np.unique(others, return_index=True, return_inverse=True)
    order = np.argsort(first)
    rows, row = np.unique(view(hook.by_task), return_inverse=True)
    layers, layer = np.unique(view(hook.by_resource), return_inverse=True)
    values = np.empty((len(layers), len(rows), len(columns)))
    for k, offset in enumerate(columns[order].tolist()):
        values[:, :, k] = view(hook.values)[layers[:, None] + offset + rows]
    by_other = np.argsort(order)[column][np.r_[0, np.argsort(sweep) + 1]]
    return hook.replace(
        values=values, by_task=row * len(columns), by_other=by_other, by_resource=layer * values[0].size
    )
