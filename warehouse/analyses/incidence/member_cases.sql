-- One row per sentinel and cell with cases: its cases over the block, each week's divided by the number of
-- sentinels that reported in its stratum, as each method counts them.
select
    cells.member,
    cells.cell,
    sum(cells.cases * block_shares.ratio) as ratio,
    sum(cells.cases * block_shares.expansion) as expansion
from query_table(getvariable('source')) as cells
inner join block_shares on cells.class * 64 + cells.week = block_shares.class * 64 + block_shares.week
where cells.cases != 0
group by cells.member, cells.cell
