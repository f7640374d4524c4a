$schema: https://json-schema.org/draft/2020-12/schema
description: The forecast section of a run's config. docs/forecasting.md describes every key.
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
