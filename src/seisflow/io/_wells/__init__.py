"""Tables of well data: logs, tops, surveys, checkshots and picks."""
