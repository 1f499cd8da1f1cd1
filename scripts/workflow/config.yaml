# The workflow on testdata/. Relative paths start at this file. docs/cluster.md lists every key.
graph: ../../testdata/example.gfa
# Or a reference and its variants:
#   graph: ../../testdata/example.fa
#   vcfs: [../../testdata/example.vcf]
samples: samples.tsv
shards: 3

shard: { threads: 2, mem_mb: 500 }
merge: { threads: 2, mem_mb: 500 }
seed: { threads: 2, mem_mb: 500 }
# For alignments in place of seeds, with GraphAligner on the PATH:
#   align: { preset: short, threads: 2, mem_mb: 500 }
