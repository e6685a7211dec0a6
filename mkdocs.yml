site_name: mv_backend
site_description: Exact persistent homology, patch by patch
use_directory_urls: false  # So that site/index.html works without a server.

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from another site.

nav:
  - Home: index.md
  - Inputs, thresholds and covers: guide.md
  - Switching from other libraries: switching.md
  - Rips with no threshold: rips.md
  - Clouds at all scales: all-scales.md
  - Outliers and landmarks: outliers.md
  - Alpha complexes: alpha.md
  - Crystals and periodic cells: periodic.md
  - Machine learning: learning.md
  - Feature vectors: vectors.md
  - Maps between filtrations: maps.md
  - Distances between diagrams: distances.md
  - Betti matching and losses: losses.md
  - Where a bar lives: cycles.md
  - Pictures and examples: pictures.md
  - The spectral sequence: spectral.md
  - Scale and limits: scale.md
  - Saving results: stored.md
  - Performance: performance.md
  - API reference: api.md
  - Architecture: architecture.md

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
