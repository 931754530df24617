SELECT * FROM staged_customer
