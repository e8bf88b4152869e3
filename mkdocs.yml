site_name: qcss-verify
site_description: Build quasi-complementary sequence sets and certify their correlation
use_directory_urls: false # so that the site also opens from files
hooks: [docs/mkdocs_hooks.py]
exclude_docs: |
  mkdocs_hooks.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md, qcss_verify]

# `make docs` builds with --strict, which makes each of these warnings an error.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the site loads nothing from other hosts
  features: [navigation.sections, navigation.footer, toc.integrate, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra:
  generator: false
extra_css: [manual.css]

markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            docstring_options: { returns_named_value: false, returns_multiple_items: false }
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            line_length: 80
            members_order: source
            filters: ["!^_"]

nav:
  - Home: README.md
  - Verify the paper:
      - Start here: paper.md
      - verdicts.md
      - errata.md
      - certificates.md
  - Check your file:
      - Start here: checking.md
      - formats.md
  - Explore a construction:
      - Start here: exploring.md
      - own-families.md
      - limits.md
  - Get a set for your hardware:
      - Start here: choosing.md
      - design.md
      - Other measures: describing.md
  - Run overnight:
      - Start here: overnight.md
      - sweeps.md
      - cluster.md
      - reports.md
  - Reference:
      - reference.md
      - python.md
      - api.md
      - families.md
      - glossary.md
  - Mathematics:
      - certification.md
      - error-bounds.md
      - lower-bounds.md
      - interleaving.md
      - The checker's theorem: qcss_verify/certificates/README.md
  - Internals:
      - CONTRIBUTING.md
      - architecture.md
      - kernels.md
      - performance.md
