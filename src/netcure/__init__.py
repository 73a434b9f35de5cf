"""The cheapest curing rates that end an SIS epidemic on a network, with proof.

The public interface is the names in ``__init__.pyi``. Each is imported on first use, so that a
small job never waits for a compiler or a plotting library.
"""

import lazy_loader

from netcure import errors as errors

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
