"""CSV as people save it: find the table, read its times, and put each train's rows in order."""
