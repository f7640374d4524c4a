$schema: https://json-schema.org/draft/2020-12/schema
description: The config of a run. config/README.md describes every key.
type: object
additionalProperties: false
required: [run, datasets]
properties:
  run: {$ref: "#/$defs/name"}
  seed: {type: integer, minimum: 0, default: 2020}
  kernels: {type: array, items: {type: string}, default: []}
  skip: {type: array, items: {enum: [synthetic, forecast]}, default: []}
  data_folder: {type: string, default: "."}
  datasets:
    type: object
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/dataset"}
  fit:
    type: object
    default: {}
    additionalProperties: false
    properties:
      models:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string}
        default: [EXP, EXPN, PL, PLN, QEXP, QEXPN, SI]
      prefix_share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.4}
      observation: {type: number, exclusiveMinimum: 0, default: 3600}
      subcritical: {type: boolean, default: true}
      bounds:
        type: object
        default: {c: [0.1, 300], rho: [0, 1.015], N: [null, 10000000]}
        additionalProperties:
          {type: array, minItems: 2, maxItems: 2, items: {type: [number, "null"]}}
      significance: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.01}
      time_resolution: {type: number, minimum: 0, default: 1}
  shard_work: {type: integer, minimum: 1, default: 5000000}
  best_fit:
    type: object
    default: {}
    additionalProperties: false
    properties:
      pairs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {$ref: "#/$defs/pair"}
        default: [[EXPN, PL]]
      bins: {type: integer, minimum: 2, maximum: 50, default: 10}
  bots:
    type: object
    default: {}
    additionalProperties: false
    properties:
      pair: {$ref: "#/$defs/pair", default: [EXPN, PL]}
      threshold: {type: number, default: 0.6}
      size_limit: {type: integer, minimum: 2, default: 2500}
      distance_gap: {type: number, exclusiveMinimum: 0, maximum: 1, default: 0.05}
      bins: {type: integer, minimum: 2, maximum: 100, default: 10}
  sensitivity:
    type: object
    default: {}
    additionalProperties: false
    properties:
      cascades: {type: integer, minimum: 1, default: 1000}
  # These two sections have schemas of their own.
  synthetic: {type: object}
  forecast: {type: object}

$defs:
  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
  pair: {type: array, minItems: 2, maxItems: 2, uniqueItems: true, items: {type: string}}
  path: {type: string, minLength: 1}
  dataset:
    type: object
    additionalProperties: false
    properties:
      data: {$ref: "#/$defs/path"}
      index: {$ref: "#/$defs/path"}
      bot_scores: {$ref: "#/$defs/path"}
      read:
        type: object
        additionalProperties: false
        properties:
          columns:
            type: object
            propertyNames: {enum: [cascade, time, followers, magnitude, recovered, user, count, imported]}
            additionalProperties: {type: [string, "null"]}
          encoding: {type: string}
          decimal: {enum: [".", ","]}
          date_format: {type: string}
          sheet: {type: string}
          time_unit: {type: string}
          counts: {enum: [new, cumulative]}
          missing: {type: [string, number, array], items: {type: [string, number]}}
          drop_rows: {type: boolean}
      convert:
        enum: [seismic-large, pheme, twitter1516, weibo-ced, twitter-urls, reddit-ireland]
      expect:
        type: object
        minProperties: 1
        propertyNames:
          enum: [cascades, events, sum_of_times, sum_of_followers, min_size, median_size, max_size]
        additionalProperties: {type: number}
      credit: {type: string}
      forecast_only: {type: boolean}
      more_models: {type: array, uniqueItems: true, items: {type: string}}
      drop_duplicates: {type: boolean}
      simulated: {type: boolean}
      download:
        type: object
        propertyNames: {enum: [data, index]}
        additionalProperties: {$ref: "#/$defs/download"}
      paper:
        type: object
        propertyNames: {enum: [cascades, events, min_size, mean_size, median_size]}
        additionalProperties: {type: number}
      simulate: {$ref: "#/$defs/simulate"}
  download:
    type: object
    additionalProperties: false
    required: [url]
    properties:
      url: {type: string, pattern: "^https?://"}
      sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
      git_blob: {type: string, pattern: "^[0-9a-f]{40}$"}
  simulate:
    type: object
    additionalProperties: false
    required: [cascades, min_size, models]
    properties:
      cascades: {type: integer, minimum: 1}
      min_size: {type: integer, minimum: 1}
      models:
        type: object
        minProperties: 1
        additionalProperties:
          type: object
          required: [branching_factor]
          additionalProperties:
            {type: array, minItems: 2, maxItems: 2, items: {type: number, exclusiveMinimum: 0}}
