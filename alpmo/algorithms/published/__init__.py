"""Single-objective methods from the literature, a folder for each paper.

The modules beside the folders are shared:

- `weight_spread` runs a method once for each weighted sum of the objectives;
- `allocation` is the kernel that chooses runways, for psa, mpds_mha and the dispatching rules;
- `stretches` is the kernel that times a changed sequence, for psa and mpds_mha;
- `backward_timing` is the kernel that `stretches` calls for psa with ``timing=paper``.
"""
