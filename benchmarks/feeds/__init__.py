"""How fast, and in how much memory, timetables are read."""
