SELECT * FROM staged_lineitem
