"""What a schedule is: changes, trains and a region's event graph. No I/O and no solver."""
