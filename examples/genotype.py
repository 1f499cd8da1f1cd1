#!/usr/bin/env python3
"""Genotype a locus: find the two haplotypes whose segment counts are most like the reads' coverage.

Usage: examples/genotype.py INDEX READS...

docs/coverage.md walks through it, and says when not to trust it.
"""

import sys

import numpy as np

import graphseed

if len(sys.argv) < 3:
    sys.exit(__doc__)
index = graphseed.Index(sys.argv[1])
coverage = index.coverage(*sys.argv[2:], haplotypes=True)
if not coverage.any():
    sys.exit("no read has a seed in this graph")

# A row for each haplotype: how often it visits each segment.
names = index.haplotypes()
counts = np.array([index.segment_counts(name) for name in names], dtype=float)

# The cosine between the coverage and the sum of each two rows, with |a + b|² = a·a + b·b + 2a·b.
agreement, products = counts @ coverage, counts @ counts.T
squares = products.diagonal()
lengths = np.sqrt(np.add.outer(squares, squares) + 2 * products)
cosines = np.add.outer(agreement, agreement) / (lengths * np.linalg.norm(coverage))

first, second = np.unravel_index(cosines.argmax(), cosines.shape)
print(names[first], names[second], f"{cosines[first, second]:.4f}", sep="\t")
