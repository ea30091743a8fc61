"""Where a well and its hole lie, in each vertical reference and in time."""
