"""The benchmark.

`evaluate` runs a method, `compare` ranks it among those of `load_results`, and `to_latex` writes that up.
`run_once` shows what lies behind one number. A Snakefile includes `rules()`.
"""

import sys

import lazy_loader

from cdebench.layout import refuse_hidden_packages, refuse_old_folder

refuse_hidden_packages()

# The names in __init__.pyi are imported on first use, so that `--help` does not wait for torch.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# An old folder's rules import this package first, and would then fail on some name that has moved.
if "snakemake" in sys.modules:
    refuse_old_folder()
