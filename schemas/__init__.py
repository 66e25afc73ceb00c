"""Generates this folder's JSON Schema and AsyncAPI files from the models in `domain`."""
