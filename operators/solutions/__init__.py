"""One solution as kernels hold it, and the moves that are allowed from it."""
