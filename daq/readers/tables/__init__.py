"""Columns of numbers under a header, as text files, workbooks and some binary formats hold them."""
