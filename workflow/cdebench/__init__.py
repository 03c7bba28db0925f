"""The benchmark: settings, datasets, tasks, caching and reports."""

import sys

from cde.lazy import Forwarder
from cdebench.released import MOVED

sys.meta_path.append(Forwarder(MOVED))
