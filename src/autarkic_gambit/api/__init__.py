"""The calls that users make, each a short assembly of the layers beneath."""
