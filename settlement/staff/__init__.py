"""The staff site: Django's admin, with Unfold.

A topic is one module in `admin/`, which is found by itself. It builds on `base` (a model's list and form), `actions`
(buttons), `panels` (cards on a record's page), `pages` (any other page), `dashboard`, `menu` and `cells`.
"""
