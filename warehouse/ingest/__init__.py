"""Loads input files into the warehouse, in five stages: read, detect, stage, validate and write.

Each stage is a folder and imports only the stages before it. `pipeline` runs them in order. `layouts` and `values`
describe the input, and serve all stages.
"""
