"""Time-space diagrams of the public topics: a live web page, and pictures for print."""
