site_name: moevrp
site_description: Multi-objective green vehicle routing
strict: true
hooks: [scripts/manual_hooks.py]
watch: [moevrp]
extra_css: [site.css]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

nav:
  - Start here: index.md
  - For fleet analysts:
      - delivery-day.md
      - own-data.md
      - fleet.md
      - vehicles.md
      - maps.md
      - figures.md
  - For researchers:
      - tutorial.md
      - models.md
      - generators.md
      - algorithms.md
      - exact.md
      - bounds.md
      - baselines.md
      - studies.md
      - papers.md
      - benchmarks.md
      - architecture.md
  - Reference:
      - formats.md
      - api.md
      - reference/moevrp.md
      - reference/moevrp.algorithms.md
      - reference/moevrp.plots.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 2

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_", "!^model_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
