"""Airline miles between wire centers, from their V&H coordinates."""

from math import isqrt


def airline_miles(v1: int, h1: int, v2: int, h2: int) -> int:
    square = -(-((v1 - v2) ** 2 + (h1 - h2) ** 2) // 10)
    root = isqrt(square)
    return root if root * root == square else root + 1
