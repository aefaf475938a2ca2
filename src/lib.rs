//! Algebraic-geometry codes, encoded and unencoded in O(N log N) by an FFT on the curve.
