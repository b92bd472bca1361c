"""Laws of whole numbers: those of slotted models, and the version age."""
