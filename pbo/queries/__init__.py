"""The questions that users ask of a model, each a layer over the driver of a solve."""
