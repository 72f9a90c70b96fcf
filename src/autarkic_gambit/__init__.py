"""Best-and-final-offer auctions for self-funded marketplaces. Only `__all__` is public."""

import lazy_loader

__version__ = "0.3.0"

# The names are in __init__.pyi. Each loads on first use, so that commands and plugins start fast.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
