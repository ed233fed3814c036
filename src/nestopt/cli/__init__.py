"""The `nestopt` command."""
