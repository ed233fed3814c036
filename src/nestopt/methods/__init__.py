"""Methods, as recipes over shared estimators and updates."""
