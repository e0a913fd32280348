"""Columns of numbers under a header, as text files, workbooks and some binary formats hold them.

`layout` finds the table among rows of cells, with `header` and `notes`. `collect` gathers its
cells into a `Column` each, and `tags` parts the rows of a historian's log. `clock` tells the time
columns from the channels, with `several_clocks`, and `axes` makes their time axes. `cells`,
`stamps`, `names` and `facts` each read one kind of text.
"""
