# The shipped library. docs/validation.md gives the command and its cost.
name: library
plates:
  - ../../geometry/chevron-25.yaml
  - ../../geometry/chevron-30.yaml
  - ../../geometry/chevron-45.yaml
  - ../../geometry/chevron-60.yaml
  - ../../geometry/chevron-65.yaml
  - ../../geometry/washboard.yaml
  - ../../geometry/cupcake.yaml
reynolds: [10, 30, 60, 200, 10000, 40000]
prandtl: [1, 5, 30]
laminar_mesh: coarse
anchors: [500, 1000, 3200]
extra_anchors:
  chevron-25: [5000]
  chevron-30: [10000]
  chevron-45: [10000]
  chevron-60: [10000]
  chevron-65: [10000]
  washboard: [5000, 10000]
  cupcake: [7000]
edges: {periods: [1, 3], reynolds: [30, 3200]}
width: 200 mm
family: chevron
