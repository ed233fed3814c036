"""How a panel's data becomes problems and metrics."""
