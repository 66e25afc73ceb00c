"""The ways a request for a layout can be refused."""


class LayoutError(Exception):
    """The request is valid, but cannot be served as it was asked."""


class SolverUnavailable(LayoutError):
    """The solver asked for is not installed, or its licence does not cover the model."""


class TooLarge(LayoutError):
    """The method asked for would exhaust memory on this network."""
