import { h } from './dom.js';

const HOURS_IN_MONTH = 730;
const MONEY = new Intl.NumberFormat('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const RELATIVE = new Intl.RelativeTimeFormat('en');
const UNITS = [['day', 86_400], ['hour', 3600], ['minute', 60]];

export const perMonth = hourly => hourly * HOURS_IN_MONTH;
export const money = amount => MONEY.format(amount);
export const monthly = hourly => money(perMonth(hourly));
export const monthlyIn = (hourly, currency) => currency ? `${monthly(hourly)} ${currency}` : monthly(hourly);
export const hourly = cost => cost.toFixed(4);
export const whole = number => WHOLE.format(number);
export const percent = share => `${whole(100 * share)}%`;
export const share = (part, all) => `${(all > 0 ? 100 * part / all : 0).toFixed(1)}%`;
export const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? '' : 's'}`;
export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
export const shortId = id => id.slice(-8);
export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

export const some = (names, shown = 3) =>
  names.length <= shown + 1 ? names.join(', ') : `${names.slice(0, shown).join(', ')} and ${whole(names.length - shown)} more`;

/** 2026-01-31T09:00:00, on the reader's clock. */
export function localTime(time) {
  const date = new Date(time);
  return new Date(date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

export const minute = time => localTime(time).slice(0, 16).replace('T', ' ');

export function fromNow(time) {
  const seconds = (new Date(time) - Date.now()) / 1000;
  const unit = UNITS.find(([, length]) => Math.abs(seconds) >= length);
  return unit ? RELATIVE.format(Math.round(seconds / unit[1]), unit[0]) : seconds > 5 ? 'in under a minute' : 'just now';
}

/** A time on the reader's clock, with UTC under the pointer. */
export const when = (time, text = minute(time)) => h('time', { datetime: time, title: new Date(time).toISOString() }, text);
