"""The watcher for each kind of address."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from icon_dap.engine.inspect.addresses import (
    Address,
    GlobalAt,
    KeywordAt,
    LocalAt,
    PartAt,
    ScanAddress,
    StructureAt,
)
from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.structures import ContentsWatcher, PartWatcher
from icon_dap.engine.watch.variables import GlobalWatcher, KeywordWatcher, LocalWatcher, ScanWatcher
from icon_dap.engine.watch.watcher import Watcher

WatchedAddress = Address | ScanAddress | StructureAt

_WATCHERS: dict[type, Callable[[Run, Any], Watcher]] = {
    GlobalAt: GlobalWatcher,
    KeywordAt: KeywordWatcher,
    LocalAt: LocalWatcher,
    PartAt: PartWatcher,
    ScanAddress: ScanWatcher,
    StructureAt: ContentsWatcher,
}


def watcher_for(run: Run, address: WatchedAddress) -> Watcher:
    """An open watcher. Precondition: `M` holds the run's state."""
    watcher = _WATCHERS[type(address)](run, address)
    watcher.open()
    return watcher
