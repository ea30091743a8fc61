"""The overrides that every reader of SEG-Y and SU accepts."""

from typing import Literal, TypedDict, get_args

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.io._segy._numbers import ByteOrder, SampleFormat
from seisflow.records import Domain
from seisflow.units import QuantityLike, UnitLike

__all__ = ["SegyOptions"]


class SegyOptions(TypedDict, total=False):
    """The keywords that override what a SEG-Y or SU file says of itself.

    Attributes
    ----------
    dt, start
        The sample interval and the time of the first sample; lengths, for a file in depth.
    domain
        The vertical axis, such as ``"ps_time"`` or ``"depth"``.
    unit
        The unit of the samples.
    length_unit
        The unit of depths, offsets and coordinates, such as ``"ft"``.
    sample_count
        The number of samples in a trace.
    sample_format
        Such as ``"ibm32"``, ``"float32"`` or ``"int16"``.
    byte_order
        ``"big"`` or ``"little"``.
    file_format
        ``"segy"`` or ``"su"``.
    recover
        Read the whole traces of a file that was cut short, instead of refusing it.
    """

    dt: QuantityLike
    start: QuantityLike
    domain: Domain
    unit: UnitLike
    length_unit: UnitLike
    sample_count: int
    sample_format: SampleFormat
    byte_order: ByteOrder
    file_format: Literal["segy", "su"]
    recover: bool


def check_options(options: SegyOptions) -> None:
    """Refuse unknown keywords, and values that could not describe a layout."""
    for keyword in options.keys() - SegyOptions.__optional_keys__:
        known = ", ".join(SegyOptions.__annotations__)
        raise TypeError(f"{keyword!r} is not a keyword for SEG-Y files. They are: {known}.")
    check_choice(options.get("byte_order", "big"), get_args(ByteOrder), "byte_order")
    check_choice(options.get("sample_format", "ibm32"), get_args(SampleFormat), "sample_format")
    check_choice(options.get("file_format", "su"), ("segy", "su"), "file_format")
    if check_count(options.get("sample_count", 1), "sample_count") >= 2**32:
        raise InputError("sample_count is more than SEG-Y can hold. Give the samples in a trace.")
