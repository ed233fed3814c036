"""The replication of the four papers. It uses the library, which knows nothing of it."""
