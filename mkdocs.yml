site_name: densegraph
site_description: Finds the dense parts of a graph
strict: true
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list

nav:
  - Start:
      - index.md
      - choosing.md
      - results.md
      - cli.md
  - Walk-throughs:
      - walkthroughs/fraud.md
      - walkthroughs/proteins.md
      - walkthroughs/cells.md
      - walkthroughs/large.md
  - Graphs:
      - densest.md
      - groups.md
      - lockstep.md
      - blocks.md
      - cliques.md
      - clustering.md
      - cores.md
      - density.md
      - dominant-sets.md
      - path.md
      - hypergraphs.md
  - Points:
      - neighbors.md
      - regions.md
      - fitting.md
      - matching.md
  - In and out:
      - tables.md
      - formats.md
      - plots.md
      - networkx.md
      - sklearn.md
  - Scale:
      - large-graphs.md
      - dgraph-format.md
      - checkpoints.md
      - mpi.md
  - Reference:
      - reference/graphs.md
      - reference/jobs.md
      - reference/points.md
      - reference/plots.md
      - reference/estimators.md
  - The project:
      - benchmarks.md
      - clique-records.md
      - architecture.md
