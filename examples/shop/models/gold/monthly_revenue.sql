-- One row for each month and city with a paid order.
SELECT CAST(date_trunc('month', placed_on) AS DATE) AS month, city, count(*) AS orders, sum(total) AS revenue
FROM paid_orders
GROUP BY 1, 2
