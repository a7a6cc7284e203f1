# Tuesday again, with a bought part: what is on the shelf, and what is on order.
name: valve-works
start: 2027-03-01 06:00
calendar: {shifts: ["06:00-22:00"]}
due_time: "22:00"
products: routings.csv
work_centres: work-centres.csv
orders: orders-tuesday.csv
now: 2027-03-02 06:00
progress: wip-tuesday.csv
components: parts-list.csv
stock: stock.csv
deliveries: purchase-orders.csv
