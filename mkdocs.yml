site_name: autarkic-gambit
site_description: Solve, export and hold best-and-final-offer auctions for self-funded marketplaces.
strict: true
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/mkdocs_hooks.py]
watch: [src]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The site asks nothing of any other host.
  font: false
  features: [navigation.footer, navigation.sections, search.highlight, toc.integrate]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/griffe_extension.py]
            docstring_style: google
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - How to:
      - how-to/choose-a-target.md
      - how-to/hold-an-auction.md
      - how-to/serve-an-auction.md
      - how-to/explain-a-bid.md
      - how-to/export-a-game.md
      - how-to/write-a-plugin.md
      - how-to/write-a-mechanism.md
      - how-to/test-a-claim.md
      - how-to/compare-mechanisms.md
      - how-to/make-a-report.md
      - how-to/run-a-sweep.md
      - how-to/private-costs.md
      - how-to/learn.md
      - how-to/solve-any-game.md
      - how-to/truthful-limits.md
  - Reference:
      - reference/glossary.md
      - reference/commands.md
      - reference/files.md
      - reference/json.md
      - reference/python.md
      - reference/api.md
      - reference/plugins.md
      - reference/plans.md
      - reference/valuations.md
      - reference/families.md
      - reference/limits.md
  - Explanation:
      - explanation/model.md
      - explanation/pay.md
      - explanation/paper.md
      - explanation/engines.md
      - explanation/benchmarks.md
      - explanation/thickness.md
      - explanation/priors.md
      - explanation/private.md
      - explanation/architecture.md
