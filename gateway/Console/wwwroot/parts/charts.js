import { fill, h, svg } from '../core/dom.js';
import { count, localTime, minute, money, monthly, perMonth, whole } from '../core/format.js';

const TIME_HEIGHT = 150;
const FRONTIER_HEIGHT = 250;
const MARGIN = { top: 8, right: 10, bottom: 22, left: 46 };
const DAY = 86_400_000;
const SHORT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

/** Round values from 0 to at least `most`. */
function ticks(most, smallestStep = 0) {
  const rough = (most || 1) / 4;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(smallestStep, unit * [1, 2, 5, 10].find(multiple => multiple * unit >= rough));
  return Array.from({ length: Math.ceil((most || 1) / step) + 1 }, (_, index) => index * step);
}

/** The scales of a chart of money, and its grid and axis labels. */
function frame(width, height, xTicks, xLabel, mostMoney) {
  const yTicks = ticks(mostMoney);
  const x = value => MARGIN.left + (width - MARGIN.left - MARGIN.right) * (value - xTicks[0]) / (xTicks.at(-1) - xTicks[0]);
  const y = value => height - MARGIN.bottom - (height - MARGIN.top - MARGIN.bottom) * value / yTicks.at(-1);
  const anchor = index => index === 0 ? 'start' : index === xTicks.length - 1 ? 'end' : 'middle';
  const grid = [
    yTicks.map(tick => [
      svg('line.grid', { x1: MARGIN.left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
      svg('text', { x: MARGIN.left - 8, y: y(tick) + 4, 'text-anchor': 'end' }, SHORT.format(tick)),
    ]),
    xTicks.map((tick, index) => svg('text', { x: x(tick), y: height - 4, 'text-anchor': anchor(index) }, xLabel(tick))),
  ];
  return { x, y, grid };
}

/** Each point holds until the next. A series is [class, name, member]; its key gives the value under the pointer, or else the latest. */
export function timeChart({ points, until }, series, width) {
  const times = points.map(point => Date.parse(point.time));
  const to = Math.max(until, times.at(-1), times[0] + 10_000);
  const span = to - times[0];
  const label = time => span > 3 * DAY ? localTime(time).slice(5, 10) : span > DAY / 2 ? minute(time).slice(5) : localTime(time).slice(11, span > 600_000 ? 16 : 19);
  const most = Math.max(...series.flatMap(([, , member]) => points.map(point => perMonth(point[member]))));
  const { x, y, grid } = frame(width, TIME_HEIGHT, [times[0], times[0] + span / 2, to], label, most);
  const line = member => `M${x(times[0])} ${y(perMonth(points[0][member]))}${points.map((point, index) => `H${x(times[index])}V${y(perMonth(point[member]))}`).join('')}H${x(to)}`;

  const key = h('ul.legend.chart-key');
  const cursor = svg('path.cursor');
  function read(offset) {
    const point = offset == null ? points.at(-1) : points.findLast((_, index) => x(times[index]) <= offset);
    cursor.setAttribute('d', offset == null ? '' : `M${offset} ${MARGIN.top}V${y(0)}`);
    fill(key, series.map(([kind, name, member]) => h('li', svg('svg', { 'aria-hidden': 'true' }, svg(`path.series.${kind}`, { d: 'M0 6h20' })), name, h('strong', monthly(point[member])))),
      offset != null && h('li', `since ${minute(point.time)}`));
  }
  read();

  const course = series.map(([, name, member]) => `${name}: from ${monthly(points[0][member])} to ${monthly(points.at(-1)[member])} a month`).join('. ');
  const pointer = { onpointermove: event => read(Math.min(Math.max(event.offsetX, MARGIN.left), x(to))), onpointerleave: () => read() };
  return [svg('svg.chart', { height: TIME_HEIGHT, role: 'img', 'aria-label': course, ...pointer }, grid, series.map(([kind, , member]) => svg(`path.series.${kind}`, { d: line(member) })), cursor), key];
}

/** Saving a month against moves. The list beside it offers the same choices to a keyboard. */
export function frontierChart({ items, chosen }, width, choose) {
  const points = items.map(({ summary }) => ({ moves: summary.moves, saving: perMonth(summary.saving) }));
  const { x, y, grid } = frame(width, FRONTIER_HEIGHT, ticks(points.at(-1).moves, 1), moves => moves === 0 ? '0 moves' : whole(moves), Math.max(...points.map(point => point.saving)));
  return svg('svg.chart', { height: FRONTIER_HEIGHT, role: 'img', 'aria-label': 'Saving a month against moves; the table has the same figures' },
    grid,
    svg('polyline.series.cost', { points: [{ moves: 0, saving: 0 }, ...points].map(point => `${x(point.moves)},${y(point.saving)}`).join(' ') }),
    points.map((point, index) => svg(index === chosen ? 'circle.point.chosen' : 'circle.point',
      { cx: x(point.moves), cy: y(point.saving), r: index === chosen ? 8 : 5.5, onclick: () => choose(index) },
      svg('title', `${count(point.moves, 'move')} save ${money(point.saving)} a month`))));
}
