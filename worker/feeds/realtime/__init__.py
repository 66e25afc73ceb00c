"""GTFS-Realtime trip updates: fetch a snapshot, match it to the timetable, and predict trains."""
