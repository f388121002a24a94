-- A sample of zeros may have missed all that matters.
-- exact
select avg(if(price > 1e6, price, 0)), avg(price) from sales

-- So may a median of zeros.
-- exact
select median(0 * price) from sales

-- A difference that comes to nothing.
-- exact
select count(*) - count(price) from sales where returned

-- No row passes.
-- exact
select avg(price) from sales where rating = 3 and quantity = 1 and item = 1000

-- The groups are too close to rank.
-- exact
select region, count(*) from sales group by region order by avg(rating) desc limit 1

-- The groups are too close to the threshold.
-- exact
select region from sales group by region having count(*) > 60000 order by region

-- NOT IN a list with a null keeps nothing.
-- exact
select count(*) from sales where item not in (select item from items)

-- Spark rounds and casts the counts that footers give.
-- exact
select bround(count(*) / 96000), coalesce(try_cast(count(*) as tinyint), -1) from sales

-- A narrowing cast of an estimate is null, as in Spark.
-- exact
select coalesce(try_cast(sum(quantity) as tinyint), -1) from sales

-- The greatest of totals below zero is that of the rarest group.
-- exact
select rating, sum(-price) s from sales group by rating order by s desc limit 1

-- Pages that lie wholly inside a filter are counted without being read.
-- exact
select count(*) from sales where price > 0
