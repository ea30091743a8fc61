"""Tables of any layout, as named columns."""
