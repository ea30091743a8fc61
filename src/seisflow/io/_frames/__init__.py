"""Records to and from pandas, xarray and ObsPy."""
