"""What compiled code is built from: array types, structs and the numba decorators."""
