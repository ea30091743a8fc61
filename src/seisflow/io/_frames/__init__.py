"""Records to and from pandas and xarray."""
