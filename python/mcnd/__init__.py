"""Multicommodity capacitated network design with unsplittable flow."""
