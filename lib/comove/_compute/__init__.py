"""How results are computed: the cache, the parallel map, size limits and compiled kernels."""
