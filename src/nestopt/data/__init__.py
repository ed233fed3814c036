"""Reading, fetching and preparing data."""
