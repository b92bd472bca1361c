"""The mathematics that leads from rates to the transforms of the four laws."""
