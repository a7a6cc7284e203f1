format: 1
name: material
start: 2027-03-01 06:00
calendar: {shifts: ["06:00-14:00"], overtime: ["2027-03-06 06:00-10:00"]}
bought: {bar: {lead_days: 1}, motor: {}, seal: {lead_time: 2}, label: {}}
stock: {bar: 2, shaft: 4}
deliveries: [{part: motor, quantity: 10, at: 2027-03-06, id: PO-7}]
products:
  shaft:
    components: [{product: bar, quantity: 0.5}]
    operations:
      - {id: turn, step: 10, machines: {lathe: 0.5}, scrap: 0.1, next: grind}
      - {id: grind, step: 20, machines: {grinder: 0.25}}
  unit:
    components: [{product: shaft}, {product: motor}, {product: seal}]
    operations: [{id: fit, step: 10, machines: {bench: 0.5}}]
  crate:
    components: [{product: label}]
    operations: [{id: nail, step: 10, machines: {bench: 1}}]
orders:
  - {id: A, product: unit, quantity: 10, due: 2027-03-05}
  - {id: B, product: shaft, quantity: 5, parent: A}
  - {id: C, product: crate}
now: 2027-03-01 08:00
progress: [{order: B, operation: turn, done: true, scrapped: 2}]
