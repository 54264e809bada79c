// Each node is a box as wide as its price and filled as far as it is requested, so the empty area is the money that buys nothing.

import { fill, fitted, h, svg } from '../core/dom.js';
import { count, monthly, percent, sum } from '../core/format.js';

const AREA_PER_PIXEL_OF_WIDTH = 480;
const TALLEST = 54;
const SHORTEST = 9;
const NARROWEST = 3;
const LABELLED_FROM = 40;
const LETTER_WIDTH = 7.1;

const shareOf = use => use.allocatable > 0 ? Math.min(1, use.requested / use.allocatable) : 0;

/** A node is as full as the fuller of its CPU and its memory. */
export const fullness = node => Math.max(shareOf(node.cpu), shareOf(node.memory));
export const usage = node => `CPU ${percent(shareOf(node.cpu))}, memory ${percent(shareOf(node.memory))}`;
export const condition = node => node.released ? 'Released' : !node.ready ? 'Not Ready' : node.cordoned ? 'Cordoned' : null;

/** show({ nodes, matching }): nodes have their `cluster`; `matching` lists the indexes to bring out, or is null. */
export function nodeMap() {
  const reading = h('p.map-reading', { 'aria-live': 'polite' });
  const drawing = fitted(h('div', { tabindex: 0, role: 'application', 'aria-label': 'Map of nodes. The arrow keys move from node to node.', onkeydown: step }), draw);
  const cursor = svg('rect.cursor');
  let boxes = [];
  let current;

  function draw({ nodes, matching }, width) {
    const regions = [...Map.groupBy(nodes, node => `${node.cluster}\n${node.region}`).values()];
    const scale = scaleFor(regions, width);
    const wanted = matching && new Set(matching.map(index => nodes[index]));
    const groups = regions.map(members => group(members, scale, width, wanted));
    boxes = groups.flatMap(drawn => drawn.boxes);
    point(current && boxes.find(({ node }) => node.name === current.node.name && node.cluster === current.node.cluster));
    return groups.map(drawn => drawn.element);
  }

  function group(nodes, scale, width, wanted) {
    const placed = place(nodes.toSorted((a, b) => fullness(a) - fullness(b)), scale, width);
    const path = (kind, some, share = () => 1) => svg(`path.${kind}`, { d: some.map(box => outline(box, share(box.node))).join('') });
    const under = ({ clientX, clientY }) => {
      const { left, top } = map.getBoundingClientRect();
      point(placed.findLast(box => box.y <= clientY - top && box.x <= clientX - left && box.y + box.height + scale.gap > clientY - top));
    };
    const labelled = scale.height >= LABELLED_FROM;
    const map = svg(labelled ? 'svg.map' : 'svg.map.dense', { width, height: placed.at(-1).y + scale.height, 'aria-hidden': 'true', onpointermove: under, onpointerdown: under },
      path('free', placed),
      path('used', placed, fullness),
      path('closed', placed.filter(box => condition(box.node))),
      labelled && placed.map(label),
      wanted && path('veil', placed.filter(box => !wanted.has(box.node))));
    placed.forEach(box => box.map = map);

    const [{ cluster, region }] = nodes;
    const total = `${count(nodes.length, 'node')}, ${monthly(sum(nodes, node => node.hourlyPrice))} a month`;
    return { boxes: placed, element: h('div.map-group', h('h3', cluster, h('span', region === cluster ? total : `${region}, ${total}`)), map) };
  }

  function point(box) {
    if (box && box === current) return;
    current = box;
    if (!box) {
      cursor.remove();
      fill(reading, h('span.note', 'Point at a node, or use the arrow keys, for its figures.'));
      return;
    }
    for (const name of ['x', 'y', 'width', 'height']) cursor.setAttribute(name, box[name]);
    box.map.append(cursor);
    const { node } = box;
    const figures = [node.instanceType, node.zone, `${monthly(node.hourlyPrice)} a month`, usage(node), count(node.pods, 'pod'), condition(node)];
    fill(reading, h('strong', `${node.cluster}/${node.name}`), ' · ', figures.filter(Boolean).join(' · '));
  }

  function step(event) {
    const at = boxes.indexOf(current);
    const otherRow = box => box.map !== current.map || box.y !== current.y;
    const above = () => boxes.slice(0, at).findLast(box => otherRow(box) && box.x <= current.x);
    const below = () => {
      const first = boxes.slice(at).find(otherRow);
      return boxes.findLast(box => box.map === first?.map && box.y === first.y && box.x <= current.x);
    };
    const move = { ArrowLeft: () => boxes[at - 1], ArrowRight: () => boxes[at + 1], ArrowUp: above, ArrowDown: below }[event.key];
    if (!move) return;
    event.preventDefault();
    point(current ? move() ?? current : boxes[0]);
    cursor.scrollIntoView({ block: 'center' });
  }

  return Object.assign(h('div', drawing, reading), { show: drawing.show });
}

/** Boxes shrink as the fleet grows, so that it stays about one screen high. */
function scaleFor(regions, width) {
  const nodes = regions.flat();
  const area = width * AREA_PER_PIXEL_OF_WIDTH / nodes.length;
  const height = Math.round(Math.min(TALLEST, Math.max(SHORTEST, Math.sqrt(area / 2))));
  const meanWidth = Math.min(Math.max(area / height, 2 * NARROWEST), 130, width / 3.5);
  const meanPrice = sum(nodes, node => node.hourlyPrice) / nodes.length;
  const gap = height > 20 ? 3 : 1;
  const natural = node => meanPrice > 0 ? meanWidth * node.hourlyPrice / meanPrice : meanWidth;

  // Where the longest region nearly makes one row, it is made to.
  const fit = Math.min(...regions.map(members => (width - (gap + NARROWEST) * members.length) / sum(members, natural)));
  const stretch = fit > 0.75 ? Math.min(fit, 1.4) : 1;
  return { height, gap, widthOf: node => stretch * natural(node) };
}

function place(nodes, { height, gap, widthOf }, room) {
  let [x, y] = [0, 0];
  return nodes.map(node => {
    const width = Math.round(Math.min(room, Math.max(NARROWEST, widthOf(node))));
    if (x + width > room) [x, y] = [0, y + height + gap];
    const box = { node, x, y, width, height };
    x += width + gap;
    return box;
  });
}

const outline = ({ x, y, width, height }, share) => `M${x} ${y + height}h${width}v${-(height * share).toFixed(1)}h${-width}z`;

/** The end of a long name is kept, since that is where the nodes of a pool differ. */
function label({ node, x, y, width }) {
  const letters = Math.floor((width - 10) / LETTER_WIDTH);
  const state = condition(node) ?? percent(fullness(node));
  const figures = [`${state} · ${monthly(node.hourlyPrice)}`, state].find(text => text.length <= letters);
  return letters >= 5 && [
    svg('text.name', { x: x + 6, y: y + 17 }, node.name.length <= letters ? node.name : `…${node.name.slice(1 - letters)}`),
    svg('text.aside', { x: x + 6, y: y + 33 }, figures),
  ];
}
