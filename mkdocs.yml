site_name: sparsebp
site_description: A sparse solver for linear, quadratic and nonlinear programs
site_dir: build/site
strict: true
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  /bench/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The site loads nothing from the network: it has no web fonts, and its mathematics is MathML.
theme:
  name: material
  font: false
  palette:
    primary: blue grey
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - navigation.tabs
    - search.highlight
extra_css: [site.css]
hooks: [docs/hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_labels: false
            separate_signature: true
            merge_init_into_class: true
            docstring_section_style: table
            docstring_options:
              returns_multiple_items: true
              returns_named_value: false

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
      tex_inline_wrap: ["", ""]
      tex_block_wrap: ["", ""]
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

nav:
  - Start:
      - index.md
      - install.md
      - tutorial.md
      - CHANGELOG.md
  - How to:
      - how-to/choosing.md
      - how-to/statuses.md
      - how-to/resolving.md
      - how-to/cones.md
      - how-to/exact.md
      - how-to/large-models.md
      - how-to/mumps.md
      - how-to/derivatives.md
      - how-to/comparing.md
  - Libraries:
      - libraries/overview.md
      - libraries/scipy.md
      - libraries/cvxpy.md
      - libraries/pulp.md
      - libraries/pyomo.md
      - libraries/linopy.md
      - libraries/pypsa.md
      - libraries/cobrapy.md
      - libraries/qpsolvers.md
      - libraries/ampl.md
  - Reference:
      - reference/commands.md
      - reference/options.md
      - reference/api.md
      - reference/formats.md
      - reference/output.md
      - reference/sweeps.md
      - reference/reports.md
      - reference/sets.md
      - reference/glossary.md
      - reference/bibliography.md
  - Explanation:
      - explanation/paper.md
      - explanation/linear.md
      - explanation/quadratic.md
      - explanation/cones.md
      - explanation/first-order.md
      - explanation/nonlinear.md
      - explanation/optimality.md
      - explanation/certificates.md
      - explanation/crossover.md
      - explanation/presolve.md
      - explanation/folding.md
      - explanation/factor.md
      - explanation/architecture.md
      - CONTRIBUTING.md
  - Results:
      - benchmarks.md
      - study.md
