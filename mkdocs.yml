site_name: mv_backend
site_description: Exact persistent homology, patch by patch
use_directory_urls: false  # So that site/index.html works without a server.

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from another site.

nav:
  - Home: index.md
  - Tasks:
      - Features for a model: tasks/features.md
      - Comparing shapes: tasks/shapes.md
      - A segmentation: tasks/segmentation.md
      - A material: tasks/material.md
      - A neural recording: tasks/recording.md
      - Running on a cluster: tasks/cluster.md
  - Reference:
      - Files and the command line: files.md
      - Inputs, thresholds and covers: guide.md
      - Switching from other libraries: switching.md
      - Rips with no threshold: rips.md
      - Large point clouds without a threshold: all-scales.md
      - Outliers and landmarks: outliers.md
      - Alpha complexes: alpha.md
      - Crystals and periodic cells: periodic.md
      - Batches, gradients and graphs: learning.md
      - Feature vectors: vectors.md
      - Distances between diagrams: distances.md
      - Maps between filtrations: maps.md
      - Betti matching and losses: losses.md
      - Cycles: cycles.md
      - Pictures and examples: pictures.md
      - The spectral sequence: spectral.md
      - Scale and limits: scale.md
      - Saving results: stored.md
      - Linux, macOS and Windows: platforms.md
      - Performance: performance.md
      - API reference: api.md
  - For contributors:
      - Architecture: contributing/architecture.md
      - The Mayer-Vietoris method: contributing/mayer-vietoris.md
      - Reducing one complex: contributing/reduction.md
      - Tasks and workers: contributing/parallel.md
      - The dense method: contributing/dense.md
      - The all-scales method: contributing/all-scales.md
      - Alpha complexes and periodic cells: contributing/alpha.md
      - Tight cycles: contributing/cycles.md
      - Distances and vectors: contributing/distances.md
      - Maps and Betti matching: contributing/maps.md
      - The stored format: contributing/stored.md
      - Other machines: contributing/platforms.md

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  anchors: warn

hooks: [docs/layout_hook.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/manual]  # Filled by the hook.
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
