"""A partition's state and its stored form. Nothing here touches a broker or a process."""
