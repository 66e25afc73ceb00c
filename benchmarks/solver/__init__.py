"""The solver beside the paper's pipeline: `python -m benchmarks.solver`."""
