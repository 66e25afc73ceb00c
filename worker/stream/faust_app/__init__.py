"""The Faust app, and the parts of Faust that are replaced so that it loses nothing."""
