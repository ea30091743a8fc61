"""SEG-Y and SU files."""
