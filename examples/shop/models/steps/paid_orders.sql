-- Each paid order, with the city in which its customer lived as that day began.
SELECT orders.placed_on, orders.total, coalesce(customer.city, 'unknown') AS city
FROM orders
LEFT JOIN customer_history AS customer
  ON customer.customer_id = orders.customer_id
  AND customer.valid_from <= orders.placed_on
  AND (customer.valid_to IS NULL OR orders.placed_on < customer.valid_to)
WHERE orders.status = 'paid'
