"""Readers for tables of returns and labelled examples, in the forms that people have them."""
