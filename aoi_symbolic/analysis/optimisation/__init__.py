"""`aoi solve`: its goals, its searches, and what is known of their answers."""
