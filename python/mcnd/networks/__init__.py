"""Instances made by rule: synthetic networks, and candidate routes for given ones."""
