site_name: Settlement
site_dir: build/manual
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  # It would be fetched from another host.
  highlightjs: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Billing staff:
      - first-month.md
      - moving-in.md
      - the-month.md
      - held-bills.md
      - corrections.md
      - new-filing.md
      - getting-paid.md
      - carriers.md
      - closing.md
  - Staff reference:
      - staff.md
      - billing.md
      - the-invoice.md
      - input-files.md
      - replacing-files.md
      - tariffs.md
      - price-sheet.md
      - call-records.md
      - circuits.md
      - toll-plans.md
      - checks.md
      - glossary.md
  - Carriers:
      - portal.md
  - Operators:
      - installing.md
      - users.md
      - production.md
      - upgrading.md
      - commands.md
      - benchmarks.md
  - Developers:
      - api.md
      - architecture.md
      - recipes.md
