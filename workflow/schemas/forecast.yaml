$schema: https://json-schema.org/draft/2020-12/schema
description: The forecast section of a run's config. config/README.md describes every key.
type: object
properties:
  forecast:
    type: object
    default: {}
    additionalProperties: false
    properties:
      folds: {type: integer, minimum: 2, maximum: 100, default: 10}
      train_folds: {type: integer, minimum: 1, default: 4}
      study_cascades: {type: integer, minimum: 1, default: 2000}
      default_cascades: {type: integer, minimum: 1, default: 50}
      prior_windows: {type: integer, minimum: 0, default: 0}
