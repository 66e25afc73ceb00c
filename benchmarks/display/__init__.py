"""How smoothly the page pans and zooms."""
