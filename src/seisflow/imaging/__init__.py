"""Post-stack time migration of lines and volumes, for P waves and converted waves."""

from seisflow.imaging._migration import demigrate, migrate

__all__ = ["demigrate", "migrate"]
