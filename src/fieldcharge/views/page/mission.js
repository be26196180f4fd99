// The mission's data, and how things stood at any moment of it.

const FAILED = 255;
const CONDITIONS = ["confirmed", "estimated", "asleep", "failed"];
const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const STATES = { "-1": "not heard", 0: "waiting", 1: "driving", 2: "charging", 3: "returning", 4: "home", 5: "paused" };

const lastAtOrBefore = (items, time, timeOf) => items.findLastIndex((item) => timeOf(item) <= time);

class Mission {
  constructor(data) {
    Object.assign(this, data);
    this.end = Math.ceil(this.frames.at(-1).at_s);
    this.span = Math.max(this.end, this.deadline);
  }

  at(time) {
    const frame = this.frames[Math.max(0, lastAtOrBefore(this.frames, time, (each) => each.at_s))];
    const [levels, conditions] = [bytesOf(frame.levels), bytesOf(frame.conditions)];
    return {
      ...frame,
      time,
      levels,
      conditions: Array.from(levels, (level, i) => CONDITIONS[level === FAILED ? 3 : (conditions[i] ?? 0)]),
      chargers: this.chargers.map((charger) => chargerAt(charger, time)),
    };
  }
}

function chargerAt(charger, time) {
  const { track, routes } = charger;
  const route = routes[Math.max(0, lastAtOrBefore(routes, time, (each) => each.at_s))];
  if (!track.length) return { ...charger, route, place: charger.base, state: "not heard", behind: [] };
  const index = Math.max(0, lastAtOrBefore(track, time, (mark) => mark[0]));
  const [from, to] = [track[index], track[index + 1] ?? track[index]];
  const state = STATES[from[4]];
  const known = state !== "not heard" && to[0] > from[0];
  const share = known ? Math.max(0, (time - from[0]) / (to[0] - from[0])) : 0;
  const [, x, y, energy] = from.map((value, i) => value + share * (to[i] - value));
  return { ...charger, route, place: [x, y], energy, state, heading: from[5], behind: [...track.slice(0, index + 1), [time, x, y]] };
}
