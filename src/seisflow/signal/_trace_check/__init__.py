"""Finding bad traces, and editing them."""

from seisflow.signal._trace_check.check import check_traces
from seisflow.signal._trace_check.editing import edit_traces
from seisflow.signal._trace_check.findings import TraceCheck, TraceRun

__all__ = ["TraceCheck", "TraceRun", "check_traces", "edit_traces"]
