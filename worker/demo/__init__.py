"""The whole product on one machine: a broker, a worker, a timetable and the display."""
