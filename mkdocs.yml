site_name: crackgrow
site_description: Fatigue growth of interacting, coalescing cracks
extra_css: [site.css]
hooks: [tools/site_links.py]

theme:
  name: material
  # The site fetches nothing from another host.
  font: false
  palette: { primary: blue grey, accent: deep orange }
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins:
  - search:
      # A key such as model.largest_offset is found by any of its words.
      separator: '[\s\-_.,:=()\[\]"/]+'
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # Anchors as GitHub makes them, so that one link serves the site and the plain file.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here: index.md
  - Tutorials:
      - An offshore weld: tutorials/offshore-weld.md
      - From a weld's class to a plan: tutorials/weld-class.md
      - A vessel's indications: tutorials/vessel-indications.md
      - A fastener hole: tutorials/fastener-hole.md
      - A pipeline's dig list: tutorials/dig-list.md
      - A large study: tutorials/large-study.md
  - Describing a part:
      - geometries.md
      - case-reference.md
      - loads.md
      - welds.md
      - rows.md
      - stress-profiles.md
      - residual-stress.md
      - pipes.md
      - steel-laws.md
      - holes.md
      - flaw-lists.md
      - breakthrough.md
      - collapse.md
      - own-factors.md
      - input-files.md
      - limits.md
      - time.md
      - phases.md
      - fitting.md
      - calibration.md
  - Asking questions:
      - studies.md
      - sweeps.md
      - rare-events.md
      - sizes.md
      - uncertainty.md
      - inspections.md
      - detection.md
      - planning.md
      - extreme-loads.md
      - solving.md
      - sites.md
      - plots-and-reports.md
  - Running it:
      - command-line.md
      - python.md
      - long-runs.md
      - api.md
      - file-format.md
  - Other procedures:
      - sn-classes.md
      - asme.md
      - ramberg-osgood.md
      - notch.md
      - biaxial.md
  - How it works:
      - method.md
      - spectra.md
      - validation.md
      - performance.md
      - architecture.md
