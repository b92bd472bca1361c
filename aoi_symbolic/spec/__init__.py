"""The specify stage: what a user describes, read into one inert `ModelRecord`."""
