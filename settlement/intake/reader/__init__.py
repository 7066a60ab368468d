"""Reads files as people save them. Nothing here knows of Django or of any one kind of file.

`files` unpacks a file into grids of text, `header` finds the table in them, `sheet` gives its columns their names,
and `table` reads each cell as its column's type (`values`, `numbers`, `dates`). `meaning` looks over the columns that
are not read, and `wide` and `unpivot` take a report that has a column of figures for each sort of traffic.
"""
