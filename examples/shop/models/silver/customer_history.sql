-- One row for each version of a customer. The current one has no valid_to.
SELECT customer_id, name, city, _valid_from AS valid_from, _valid_to AS valid_to
FROM history_customers
