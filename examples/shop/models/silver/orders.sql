-- One row for each order that has not been deleted, as it last changed.
SELECT order_id, customer_id, status, total, placed_on
FROM staged_orders
