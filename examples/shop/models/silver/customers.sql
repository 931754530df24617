-- One row for each customer, as they are now.
SELECT customer_id, name, city
FROM staged_customers
