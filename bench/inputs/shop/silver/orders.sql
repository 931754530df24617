SELECT * FROM staged_orders
