# The manual as a site, built by Zensical: python run.py site
site_name: siena_like
use_directory_urls: false
theme:
  font: false  # so that a page loads nothing from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [style.css]
markdown_extensions:
  - mdx_truly_sane_lists  # nested by two spaces, as on a git host
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 4}
plugins:
  - search
  - mkdocstrings:
      custom_templates: .site
      handlers:
        python:
          options:
            docstring_style: numpy
            # The tests check these, against the signatures that decorators make.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            merge_init_into_class: true
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_root_toc_entry: false
            show_source: false
            filters: ["!^_"]
nav:
  - index.md
  - Start:
      - install.md
      - Tutorial: tutorial.md
      - which-method.md
      - from-r.md
      - coming-from-rsiena.md
  - Guides:
      - Data:
          - data.md
          - reading-data.md
          - waves-and-times.md
          - public-panels.md
          - imputation.md
      - Models:
          - saom.md
          - gmm.md
          - continuous.md
          - ml.md
          - bayes.md
          - Without simulation: pseudo.md
          - logit.md
          - Many states: multi-state.md
          - histories.md
          - smooths.md
          - own-effects.md
      - After a fit:
          - Tests, tables and plots: results.md
          - goodness-of-fit.md
          - selection-and-influence.md
          - interpretation.md
          - What if: what-if.md
          - power.md
      - With R:
          - validation.md
          - reticulate.md
  - Reference:
      - formulas.md
      - effects.md
      - API:
          - api/functions.md
          - api/results.md
          - api/validation.md
          - api/effects.md
          - api/rsiena.md
      - cli.md
      - model-files.md
      - datasets.md
      - rsiena-versions.md
      - measurements.md
      - architecture.md
