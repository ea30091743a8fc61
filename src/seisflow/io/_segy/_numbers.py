"""The number formats of SEG-Y, from bytes to arrays and back."""

import sys
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__: list[str] = []

Bytes: TypeAlias = NDArray[np.uint8]
ByteOrder: TypeAlias = Literal["big", "little"]
SampleFormat: TypeAlias = Literal[
    "ibm32", "float32", "float64",
    "int8", "int16", "int24", "int32", "int64",
    "uint8", "uint16", "uint24", "uint32", "uint64",
]  # fmt: skip

FORMAT_CODES: dict[int, SampleFormat] = {
    1: "ibm32", 2: "int32", 3: "int16", 5: "float32", 6: "float64", 7: "int24", 8: "int8",
    9: "int64", 10: "uint32", 11: "uint16", 12: "uint64", 15: "uint24", 16: "uint8",
}  # fmt: skip


def width(kind: str) -> int:
    """Give the bytes that one number takes."""
    return int(kind.lstrip("abcdefghijklmnopqrstuvwxyz")) // 8


def float_type(kind: str) -> type[np.floating[Any]]:
    """Give the smallest floating-point type that holds a format without loss."""
    return np.float32 if width(kind) < 4 or kind in ("ibm32", "float32") else np.float64


def decode(stored: Bytes, kind: str, order: ByteOrder) -> NDArray[Any]:
    """Read each row of bytes as numbers. The result may be a view, in the file's byte order."""
    if kind == "ibm32":
        return _from_ibm(stored.view(_dtype("uint32", order)).astype(np.uint32))
    if kind.endswith("24"):
        triples = stored.reshape(len(stored), -1, 3)
        padded = np.zeros((*triples.shape[:2], 4), np.uint8)
        padded[..., :3] = triples if order == "big" else triples[..., ::-1]
        return np.asarray(padded.view(_dtype(kind.replace("24", "32"), "big"))[..., 0] >> 8)
    return stored.view(_dtype(kind, order))


def encode(numbers: NDArray[Any], kind: str, order: ByteOrder = "big") -> Bytes:
    """Store each row of numbers as bytes. The caller has checked that the format holds them."""
    if kind == "ibm32":
        numbers, kind = _ibm_words(numbers), "uint32"
    return np.ascontiguousarray(numbers, _dtype(kind, order)).view(np.uint8)


def _from_ibm(words: NDArray[np.uint32]) -> NDArray[np.float32]:
    """Evaluate sign x 16^(e - 64) x fraction / 2^24, overwriting the words.

    Read as an IEEE float, the first byte alone is sign x 2^(2e - 127), so its square is the power
    of 16 but for a constant.
    """
    numbers = (words & 0xFFFFFF).view(np.int32).astype(np.float32)
    numbers *= 2.0**-26
    words &= 0xFF000000
    root = words.view(np.float32)
    with np.errstate(over="ignore", under="ignore"):
        numbers *= np.abs(root)
        numbers *= root
    # Some programs write a mute as numbers below the range of float32, and mean zero.
    np.copyto(numbers, 0, where=np.abs(numbers) < np.finfo(np.float32).tiny)
    return numbers


def _ibm_words(numbers: NDArray[Any]) -> NDArray[np.int64]:
    size = np.abs(numbers, dtype=np.float64)
    exponent = np.maximum((np.frexp(size)[1] + 3) // 4, -64)
    fraction = np.rint(np.ldexp(size, 24 - 4 * exponent)).astype(np.int64)
    carry = fraction >> 24
    words = (exponent + carry + 64) << 24 | fraction >> (4 * carry)
    return np.where(fraction == 0, 0, words | (numbers < 0).astype(np.int64) << 31)


def looks_like_ieee(stored: Bytes, order: ByteOrder) -> bool:
    """Tell whether numbers declared as IBM floats have the bit patterns of IEEE ones.

    The leading hexadecimal digit of a proper IBM fraction is never zero. IEEE numbers put a zero
    there about one time in twelve.
    """
    words = stored.view(_dtype("uint32", order))
    words = words[words & 0xFFFFFF != 0]
    return bool(np.count_nonzero(words & 0xF00000 == 0) > max(2, 0.02 * words.size))


def _dtype(kind: str, order: ByteOrder) -> np.dtype[Any]:
    return np.dtype(kind).newbyteorder("=" if order == sys.byteorder else "S")
