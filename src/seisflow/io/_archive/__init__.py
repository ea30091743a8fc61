"""Records and results stored whole: as an archive of arrays, or as JSON."""
