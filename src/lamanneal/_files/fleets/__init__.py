"""Stops for several vans. The command finds the least distance, or cost if the file has costs.

**A list of stops** is planned for a fleet once `--vehicles`, `--capacity`, `--speed` or `--depot`
is given. The depot is the first row, unless `--depot` names another. Without `--vehicles` there are
as many vans as it takes. Vans that are not needed stay at the depot.

| Column | Also headed | Meaning | If empty |
| --- | --- | --- | --- |
| `demand` | `load`, `quantity`, `weight`, `parcels` | Counts against `--capacity` | 0 |
| `ready` | `earliest`, `opens`, `window start`, `from` | A van that is early waits | No limit |
| `due` | `latest`, `closes`, `deadline`, `window end`, `to` | Service begins by then | No limit |
| `service` | `service time`, `duration` | Minutes at the stop | 0 |
| `window` | `time window` | Both times, as in `8:00-12:00` | No limit |

Times are minutes, clock times such as `8:30` and `2 pm`, or a spreadsheet's time cells. Write the
next morning as `25:30`, or give dates. A heading may state another unit, as in `service (s)`. Vans
leave no earlier than the depot's `ready`, and are back by its `due`. `--speed` is distance an hour:
kilometres for degrees, and else the coordinates' unit.

**`vrplib`** is TSPLIB's format for fleets, with PyVRP's additions. It may have:

| Part | Names |
| --- | --- |
| Distances | `EUC_2D`, `EXACT_2D`, `FLOOR_2D` or `CEIL_2D` with `NODE_COORD_SECTION`; `EXPLICIT` |
| Vans | `VEHICLES`, `CAPACITY`, `VEHICLES_MAX_DURATION`, `CAPACITY_SECTION` |
| Their costs | `VEHICLES_FIXED_COST_SECTION`, `VEHICLES_UNIT_DISTANCE_COST_SECTION` |
| Depots | `DEPOT_SECTION`, `VEHICLES_DEPOT_SECTION` |
| Stops | `DEMAND_SECTION`, `TIME_WINDOW_SECTION`, `SERVICE_TIME` or its section, `PRIZE_SECTION` |

Any other key, section or `TYPE` is refused by name. A stop with a prize may be left out, at the
cost of that prize. `EUC_2D` is rounded as in each family's published results, and the summary
says how:

| Family | Distances |
| --- | --- |
| Several depots, or vans that differ; `pickups` | Exact |
| Otherwise with time windows; `solomon` | Cut to one decimal |
| Otherwise | Rounded to whole numbers |

**`solomon`** is the format of Solomon's instances, and **`pickups`** that of Li and Lim's, in which
each pickup and its delivery share a van. Their records put fewest vans first, which we do not.

Where all vans are alike, `--vehicles` and `--capacity` overrule these files. A fleet may have
20,000 stops and 5,000 vans.
"""
