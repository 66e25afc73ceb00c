"""GTFS Schedule: stations, calendars and trips, and the trains they make on a given day."""
