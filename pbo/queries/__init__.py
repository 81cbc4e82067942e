"""The questions that users ask of a model, each a layer over complete, separate searches."""
