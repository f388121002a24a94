-- No small sample bounds a distinct count.
-- scanned: count(DISTINCT)
select count(distinct item) from sales

-- Nor an extreme.
-- scanned: min
select min(price), avg(price) from sales

-- Nor an extreme that is spelled as a quantile.
-- scanned: least or greatest
select percentile(price, 1) from sales

-- A window over the groups.
-- scanned: window
select region, sum(sum(price)) over () from sales group by region

-- An aggregate of aggregates.
-- scanned: nested aggregate
select avg(s) from (select sum(price) s from sales group by item)

-- The rows of the small table are kept.
-- scanned: smaller table
select count(*) from items left join sales using (item)

-- The rows of the small table are tested.
-- scanned: smaller table
select count(*) from items where item in (select item from sales)

-- The rows of both tables are kept.
-- scanned: FULL OUTER
select count(*) from sales full join items using (item)

-- Both sides of the join are large.
-- scanned: half the size
select count(*) from sales a join sales b using (reading)

-- A filter by an aggregate.
-- scanned: subquery
select avg(price) from sales where price > (select avg(price) from sales)

-- The first rows are no sample.
-- scanned: LIMIT
select avg(price) from (select * from sales limit 10)

-- A filter that differs from run to run.
-- scanned: not deterministic
select avg(price) from sales where rand() < 0.5

-- A rollup.
-- scanned: grouping sets
select region, avg(price) from sales group by rollup(region)

-- A list of values.
-- scanned: distinct keys
select region from sales group by region

-- Small groups are those that a sample misses.
-- scanned: small groups
select item from sales group by item having count(*) < 5

-- The same, turned round.
-- scanned: small groups
select item from sales group by item having 5 - count(*) > 0

-- The same, among totals below zero.
-- scanned: small groups
select item from sales group by item having sum(-price) > -1000

-- The same, by LIMIT.
-- scanned: small groups
select item, sum(price) from sales group by item order by 2 limit 1

-- Arithmetic on a quantile.
-- scanned: quantile
select median(price) - avg(price) from sales
