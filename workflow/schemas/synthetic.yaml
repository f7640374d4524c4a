$schema: https://json-schema.org/draft/2020-12/schema
description: The synthetic section of a run's config. docs/sir.md describes every key.
type: object
properties:
  synthetic:
    type: object
    default: {}
    additionalProperties: false
    properties:
      sir_and_hawkesn: {$ref: "#/$defs/outbreak", default: {beta: 1, gamma: 0.5, N: 20}}
      bias:
        type: object
        default: {}
        additionalProperties: false
        properties:
          range: {$ref: "#/$defs/values", minItems: 2, maxItems: 2, default: [0.5, 2.5]}
          grid_points: {type: integer, minimum: 2, default: 21}
          population: {type: integer, minimum: 2, default: 200}
          c: {$ref: "#/$defs/positive", default: 2}
          runs: {type: integer, minimum: 1, default: 1000}
          batch: {type: integer, minimum: 1, default: 100}
          filter_runs: {type: integer, minimum: 1, default: 100}
          shard_runs: {type: integer, minimum: 1, default: 120000}
      intensity_gap:
        type: object
        default: {}
        additionalProperties: false
        properties:
          outbreak: {$ref: "#/$defs/outbreak", default: {beta: 1, gamma: 0.5, N: 50}}
          histories: {type: integer, minimum: 1, default: 2000}
          beta: {$ref: "#/$defs/values", default: [0.5, 1, 1.5, 2, 2.5]}
          gamma: {$ref: "#/$defs/values", default: [0.25, 0.5, 1, 1.5, 2]}
      size_distribution:
        type: object
        default: {}
        additionalProperties: false
        properties:
          runs: {type: integer, minimum: 1, default: 1000}
          population: {type: integer, minimum: 2, default: 200}
          exponential:
            type: object
            default: {}
            additionalProperties: false
            properties:
              beta: {$ref: "#/$defs/values", default: [0.5, 1.5, 2.5]}
              gamma: {$ref: "#/$defs/values", default: [0.5, 1.5, 2.5]}
          power_law:
            type: object
            default: {}
            additionalProperties: false
            properties:
              beta: {$ref: "#/$defs/values", default: [1]}
              c: {$ref: "#/$defs/values", default: [1, 2, 3]}
              theta: {$ref: "#/$defs/values", default: [0.5, 1.5, 2.5]}
      size_likelihood:
        type: object
        default: {}
        additionalProperties: false
        properties:
          cascades: {type: integer, minimum: 1, default: 1000}
          runs: {type: integer, minimum: 1, default: 5000}
          bandwidth: {type: number, minimum: 0.01, maximum: 1, default: 0.2}
          shard_runs: {type: integer, minimum: 1, default: 2500000}

$defs:
  positive: {type: number, exclusiveMinimum: 0}
  values: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/positive"}}
  outbreak:
    type: object
    additionalProperties: false
    required: [beta, gamma, N]
    properties:
      beta: {$ref: "#/$defs/positive"}
      gamma: {$ref: "#/$defs/positive"}
      # Feasible histories take memory as the cube of the outbreak's size.
      N: {type: integer, minimum: 4, maximum: 300}
