SELECT * FROM staged_nation
