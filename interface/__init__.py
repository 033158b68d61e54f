"""Slope reliability and LRFD resistance factors.

The names that `__init__.pyi` lists are the public interface, and each is imported on first use.
Everything in the sub-packages is internal.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
