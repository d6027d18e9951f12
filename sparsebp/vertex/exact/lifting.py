"""The exact solution of a sparse system in integers, by p-adic lifting (Dixon, 1982).

One LU factorization modulo a prime p gives the digits of x = Σ x_k p^k in turn, in machine integers. Once p^k
exceeds numerator times denominator, Euclid's algorithm recovers the fractions. That is tried at growing k, so
the cost follows the length of the solution and not a bound on it. A product with the matrix confirms it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from gmpy2 import mpz, prev_prime

from sparsebp.base.sparse import Sparse
from sparsebp.vertex.exact.kernels import ModularLU, subtract_product

# The digits of the first attempt, and the factor by which their number grows.
_FIRST_DIGITS, _GROWTH = 6, 1.4
# A fraction must be this many bits shorter than the modulus, which chance makes it once in a billion tries.
_SPARE_BITS = 30
# The factors are stored as doubles and multiplied as 64-bit integers.
_PRIME_BITS = 26


class IntegerSystem:
    """A square matrix of the integers in `table`. Each `attempt` takes another prime."""

    def __init__(self, B: Sparse, table: list[Any], attempt: int, heed_limits: Callable[[], None]) -> None:
        self._matrices, self._table, self._heed_limits = (B, B.transpose()[0]), table, heed_limits
        # A sum in the kernel has one product for each digit of each entry in a row, and must fit 62 bits.
        terms = (B.rows + 1) * max(entry.bit_length() for entry in table)
        self._prime = 2 ** min(_PRIME_BITS, (62 - terms.bit_length()) // 2)
        for _ in range(attempt + 1):
            self._prime = int(prev_prime(self._prime))
        self._digits = np.ascontiguousarray(_digits(table, self._prime)[:, B.data.astype(np.intp)])
        self._places = B.indices, B.entry_columns()
        self.lu = ModularLU(B.rows, self._prime, *self._places, self._digits[0], heed_limits)

    def solve(self, b: list[Any], transposed: bool) -> tuple[list[Any], Any]:
        """The numerators of B⁻¹b or B⁻ᵀb, and their common denominator."""
        size, prime = len(b), self._prime
        i, j = self._places[::-1] if transposed else self._places
        residual, digits, wanted = _digits(b, prime), np.empty((0, size), np.int64), _FIRST_DIGITS
        # If a combination with random weights has a short fraction, every entry is likely to have one.
        weights = np.random.default_rng(0).integers(1, 2**10, size)
        while True:
            new = np.empty((wanted - len(digits), size), np.int64)
            lacking = max(len(new) + len(self._digits) + 1 - len(residual), 0)
            residual = np.concatenate((residual, np.zeros((lacking, size), np.int64)))
            for x in new:
                self._heed_limits()
                self.lu.lift(transposed, i, j, self._digits, residual, x)
                residual = residual[1:]
            digits, modulus = np.concatenate((digits, new)), mpz(prime) ** wanted
            if denominator := _denominator(
                _numbers((digits @ weights)[:, None], prime, self._heed_limits)[0], modulus
            ):
                numerators, denominator = _fractions(
                    _numbers(digits, prime, self._heed_limits), denominator, modulus, self._heed_limits
                )
                if denominator and self._solves(numerators, [entry * denominator for entry in b], transposed):
                    return numerators, denominator
            wanted = int(_GROWTH * wanted) + 1

    def _solves(self, x: list[Any], b: list[Any], transposed: bool) -> bool:
        subtract_product(self._matrices[transposed], self._table, x, b)
        return not any(b)


def _digits(integers: list[Any], base: int) -> np.ndarray:
    """Row k holds digit k of each integer, with the integer's sign."""
    given = np.array(integers, object)
    left = np.abs(given)
    rows: list[np.ndarray] = []
    while not rows or left.any():
        rows.append((left % base).astype(np.int64))
        left //= base
    return np.array(rows) * np.where(given < 0, -1, 1)


def _numbers(digits: np.ndarray, base: int, heed_limits: Callable[[], None]) -> np.ndarray:
    """The inverse of `_digits`. Neighbours are joined in pairs, so that most products are short."""
    power = mpz(base)
    while digits.dtype != object or len(digits) > 1:
        if digits.dtype != object and int(np.abs(digits).max()) * power >= 2**62:
            digits = digits.astype(object)
        elif len(digits) == 1:
            return digits[0].astype(object)
        else:
            heed_limits()
            joined = digits[::2].copy()
            joined[: len(digits) // 2] += digits[1::2] * (power if digits.dtype == object else int(power))
            digits, power = joined, power * power
    return digits[0]


def _denominator(residue: Any, modulus: Any) -> Any:
    """The d of a short fraction n/d with d · residue ≡ n, or 0 if there is none.

    Euclid's algorithm passes through every such pair, and a short one is followed by a huge quotient.
    """
    before, n, earlier, d = modulus, residue % modulus, mpz(0), mpz(1)
    while n:
        quotient, rest = divmod(before, n)
        if quotient >> _SPARE_BITS:
            return abs(d)
        before, n, earlier, d = n, rest, d, earlier - quotient * d
    return abs(d) if d == 1 else 0


def _fractions(
    residues: np.ndarray, denominator: Any, modulus: Any, heed_limits: Callable[[], None]
) -> tuple[list[Any], Any]:
    """The numerators, and `denominator` times the factors that cancelled in the combination; 0 on failure."""
    half, short = modulus >> 1, modulus >> _SPARE_BITS
    numerators: list[Any] = []
    for residue in residues.tolist():
        heed_limits()
        numerator = (residue * denominator + half) % modulus - half
        if abs(numerator) > short:
            factor = _denominator(numerator, modulus)
            if factor <= 1 or (denominator := denominator * factor) > short:
                return [], 0
            numerators = [entry * factor for entry in numerators]
            numerator = (numerator * factor + half) % modulus - half
        numerators.append(numerator)
    return numerators, denominator
