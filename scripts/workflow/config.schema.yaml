$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration of the graphseed workflow. docs/cluster.md explains the keys.
type: object
additionalProperties: false
required: [graph, samples, shards, shard, merge, seed]
properties:
  graph: { type: string }
  vcfs: &strings { type: array, items: { type: string }, default: [] }
  samples: { type: string }
  shards: { type: integer, minimum: 1, maximum: 512 }
  shard: &job
    type: object
    additionalProperties: false
    required: [threads, mem_mb]
    properties:
      threads: { type: integer, minimum: 1 }
      mem_mb: { type: integer, minimum: 64 }
  merge: *job
  seed: *job
  align:
    type: object
    additionalProperties: false
    required: [preset, threads, mem_mb]
    properties:
      preset: { enum: [short, hifi, noisy] }
      threads: { type: integer, minimum: 1 }
      mem_mb: { type: integer, minimum: 64 }
  format: { enum: [gaf, tsv, jsonl, paf], default: gaf }
  compression: { enum: [none, gzip, zstd], default: none }
  index_options: *strings
  seed_options: *strings
  align_options: *strings
  graphseed: { type: string, default: graphseed }
  graphaligner: { type: string, default: GraphAligner }
