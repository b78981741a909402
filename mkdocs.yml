site_name: lamanneal
site_description: Simulated annealing with no temperatures to choose
docs_dir: build/pages # which tools/gather_pages.py fills
site_dir: build/site
use_directory_urls: false # so that the site can be read from a folder, with no server

theme:
  variant: classic
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy, toc.integrate]
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            filters: ["!^_"]
            members_order: source
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            show_root_heading: true
            show_bases: false
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Tasks:
      - tasks/installing.md
      - tasks/models.md
      - tasks/constraints.md
      - tasks/routes.md
      - tasks/shops.md
      - tasks/replanning.md
      - tasks/problems.md
      - tasks/files-and-command.md
      - tasks/minimize.md
      - tasks/your-own-problem.md
      - tasks/schedules.md
      - tasks/parallel-runs.md
      - tasks/checkpoints.md
      - tasks/switching.md
  - Reference:
      - Overview: reference/index.md
      - reference/solving.md
      - reference/models.md
      - reference/custom.md
      - reference/problems.md
      - reference/schedules.md
      - reference/workers.md
      - reference/plots.md
      - reference/drop-ins.md
      - reference/command.md
      - reference/formats.md
  - Benchmarks:
      - Overview: benchmarks/index.md
      - benchmarks/models.md
      - benchmarks/wide.md
      - benchmarks/lists.md
      - benchmarks/replanning.md
      - benchmarks/rules.md
      - benchmarks/built-in.md
      - benchmarks/functions.md
      - benchmarks/drop-ins.md
      - benchmarks/schedules.md
      - benchmarks/speed.md
      - reproduction.md
  - Maintainers:
      - maintainers/code.md
      - maintainers/models.md
      - maintainers/schedules.md
      - maintainers/search.md
      - maintainers/lists.md
      - maintainers/built-in-search.md
      - maintainers/c-contract.md
      - maintainers/checkpoint-format.md
      - maintainers/releasing.md
