"""Everything that runs as a process or touches the outside. Not a public Python interface."""
