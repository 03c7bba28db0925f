site_name: cde-bench
# Pages link to files, so that the site opens from a folder with no server.
use_directory_urls: false
strict: true
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}
hooks: [scripts/site_hooks.py]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, toc: {permalink: true}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., workflow]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
nav:
  - Overview: index.md
  - Manual: [results.md, method.md, protocols.md, extending.md, your-table.md]
  - Reference:
      - reference/cde.md
      - reference/command.md
      - reference/cdebench.md
      - reference/baselines.md
      - reference/params.md
      - reference/tasks.md
      - reference/datasets.md
      - reference/files.md
  - Project: [CHANGELOG.md, CONTRIBUTING.md, maintaining.md]
