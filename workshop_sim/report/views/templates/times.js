// Times in words, and the marks of the time axis. With dates, time is working time: the end of a
// shift and the start of the next are one instant.
const MINUTE = 60000, HOUR = 60 * MINUTE, DAY = 24 * HOUR;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240, 360, 720].map((minutes) => minutes * MINUTE);
let data, shifts;

const amount = (value) => `${+value.toFixed(3)} ${data.unit}`;

function lastShift(hasBegun) {
  let low = 0, high = shifts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (hasBegun(shifts[middle])) low = middle;
    else high = middle - 1;
  }
  return low;
}

function dateAt(time, ending = false) {
  const slack = 0.1 / data.unitSeconds; // times come rounded
  const { began, date } = shifts[lastShift((shift) => shift.began < time + (ending ? -slack : slack))];
  return date + Math.round((time - began) * data.unitSeconds) * 1000;
}

function timeOf(date) {
  const at = lastShift((shift) => shift.date <= date);
  return Math.min(shifts[at].began + Math.max(date - shifts[at].date, 0) / 1000 / data.unitSeconds, shifts[at + 1]?.began ?? Infinity);
}

function partsOf(date) {
  const [weekday, day, month, year, clock] = new Date(date).toUTCString().split(/,? /);
  return { weekday, day: +day, month, year, clock: clock.slice(0, 5) };
}

function moment(time, ending = false) {
  if (!shifts.length) return amount(time);
  const { weekday, day, month, year, clock } = partsOf(dateAt(time, ending) + MINUTE / 2);
  return `${weekday} ${day} ${month} ${year} ${clock}`;
}

// Each kind of period has `floor` (the start of the period that holds a date), its `longest`
// length, and its `names`, the longest first.
const everyStep = (step, offset = 0) => ({ floor: (date) => date - ((date - offset) % step + step) % step, longest: step });
const clockPeriod = (step) => ({ ...everyStep(step), names: ({ clock }) => [clock] });
const DAYS = { ...everyStep(DAY), names: ({ weekday, day, month, year }) => [`${weekday} ${day} ${month} ${year}`, `${weekday} ${day} ${month}`, `${weekday} ${day}`, `${day}`] };
const WEEKS = { ...everyStep(7 * DAY, 4 * DAY), names: ({ weekday, day }) => [`${weekday} ${day}`, `${day}`] }; // from Monday
const MONTHS = { floor: (date) => new Date(DAYS.floor(date)).setUTCDate(1), longest: 31 * DAY, names: ({ month, year }) => [`${month} ${year}`, month] };
const YEARS = { floor: (date) => new Date(MONTHS.floor(date)).setUTCMonth(0), longest: 366 * DAY, names: ({ year }) => [year, year.slice(2)] };

// Where each period with any working time begins. The first may begin before `from`.
function periodMarks(period, from, to) {
  const marks = [];
  for (let date = period.floor(dateAt(from)), time; (time = timeOf(date)) < to; ) {
    const opens = dateAt(time);
    marks.push({ time, names: period.names(partsOf(opens)) });
    date = period.floor(period.floor(Math.max(opens, date)) + period.longest);
  }
  return marks;
}

// The axis' two rows. The upper one always says which day, month or year it is.
function axisRows(from, to, perPixel) {
  if (!shifts.length) {
    const power = 10 ** Math.floor(Math.log10(80 * perPixel)), marks = [];
    const gap = power * [1, 2, 5, 10].find((factor) => factor * power >= 80 * perPixel);
    for (let count = Math.ceil(from / gap); count * gap <= to; count++) marks.push({ time: count * gap, names: [amount(count * gap)] });
    return [[], marks];
  }
  const dayWidth = data.dayLength / perPixel, least = 46 * perPixel * data.unitSeconds * 1000;
  const step = dayWidth >= 110 && CLOCK_STEPS.find((each) => each >= least);
  const periods = step ? [DAYS, clockPeriod(step)] : dayWidth >= 17 ? [MONTHS, DAYS] : dayWidth >= 3.5 ? [MONTHS, WEEKS] : [YEARS, MONTHS];
  return periods.map((period) => periodMarks(period, from, to));
}
