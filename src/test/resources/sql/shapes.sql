-- CASE chooses between two estimates, and a key is an operand.
-- sampled
select rating, case when avg(price) > 10 then rating * sum(price) else count(*) end from sales group by 1

-- The greatest of some estimates, and a logarithm.
-- sampled
select greatest(avg(price), avg(rating), 3), log(10, sum(quantity)) from sales

-- Arithmetic on quantiles, and on one with a mean.
-- sampled
select percentile(price, 0.9) / median(price), median(price) + avg(price) from sales

-- An array of quantiles, and one of its parts.
-- sampled
select percentile(price, array(0.25, 0.5)), approx_percentile(price, array(0.1, 0.9))[1] from sales

-- Shares of a sum, and of a count, whose total does not vary.
-- sampled
select region, sum(price) / sum(sum(price)) over (), count(*) / sum(count(*)) over () from sales group by 1

-- The row before, a running total and a moving mean.
-- sampled
select day, s / lag(s) over w, sum(s) over w, avg(s) over (order by day rows 1 preceding)
from (select day, sum(price) s from sales group by 1) window w as (order by day)

-- A range of days.
-- sampled
select day, sum(sum(price)) over (order by day range 1 preceding) from sales group by 1

-- Ranks by an estimate.
-- sampled
select rating, rank() over (order by count(*) desc) from sales group by 1

-- The leader of each partition.
-- sampled
select * from (select quarter, rating, count(*) n, row_number() over (partition by quarter order by count(*) desc) r
  from sales group by 1, 2) where r = 1

-- A second aggregate over a few groups.
-- sampled
select avg(s), max(s), sum(s), count(*) from (select sum(price) s from sales group by rating)

-- A rollup, with the grand total.
-- sampled
select quarter, returned, grouping(quarter), avg(price), count(*) from sales group by rollup(quarter, returned)

-- A cube over a join.
-- sampled
select kind, day, sum(price * weight) from sales join items using (item) group by cube(kind, day)

-- A union of aggregates.
-- sampled
select 'early', avg(price) from sales where quarter = 0 union all select 'back', median(price) from sales where returned

-- A union whose parts are numbered, which Spark merges into one struct.
-- sampled
select 1, avg(rating) from sales where rating < 4 union all select 2, sum(rating) from sales

-- A union under the aggregate, in which a row may count twice.
-- sampled
select side, count(*), avg(price) from
  (select 'a' side, price from sales where quarter < 3 union all select if(returned, 'a', 'b'), price from sales) group by 1

-- A join of two aggregates.
-- sampled
select day, a / b from (select day, sum(price) a from sales where returned group by 1)
  join (select day, sum(price) b from sales group by 1) using (day)

-- An aggregate that is joined to a small table.
-- sampled
select rating, s * weight from (select rating, sum(price) s from sales group by 1) join items on item = rating

-- Scalar subqueries as an operand and in HAVING.
-- sampled
select rating, sum(price) / (select sum(price) from sales) from sales group by 1
having count(*) > (select count(*) / 6 from sales where price > 1)

-- Scalar subqueries alone, which Spark merges.
-- sampled
select (select avg(price) from sales), (select sum(quantity) from sales)

-- Rows are tested against the latest partition, and against a mean.
-- sampled
select avg(price) from sales where quarter >= (select max(quarter) - 2 from sales) and reading > (select avg(reading) from sales)

-- Checks of data quality.
-- sampled
select avg(int(item is null)) < 0.05, count_if(price < 0) / count(*) < 0.1, if(avg(price) > 100, 'dear', 'cheap') from sales

-- A close call.
-- exact
select avg(price) > avg(price) filter (where returned) from sales

-- Extremes beside a mean, by group and under a filter.
-- sampled
select region, min(price), avg(price), max(reading) from sales where rating > 1 group by 1

-- A small distinct count beside a sum.
-- sampled
select count(distinct region), sum(price) from sales

-- A dear exact part beside a dearer quantile.
-- sampled
select count(distinct reading), median(price) from sales
