// Utility over time, and each charger's timeline. Each returns a function that shows a moment.

function utilityChart(mission) {
  const node = byId("utility");
  const { frames, planned, bound, span } = mission;
  const top = 1.04 * Math.max(planned, bound, ...frames.flatMap((frame) => [frame.achieved, frame.forecast])) || 1;
  const [left, right, floor] = [44, node.clientWidth - 6, node.clientHeight - 22];
  const x = (time) => left + ((right - left) * time) / span;
  const y = (utility) => floor - ((floor - 4) * utility) / top;
  const ticks = (most, count) => {
    const step = roundDown(most / count);
    return Array.from({ length: Math.floor(most / step) + 1 }, (_, i) => i * step);
  };
  const level = (kind, utility) => svg("path", { class: kind, d: `M${left},${y(utility)}H${right}` });
  const curve = (key, some) => polyline(some.map((frame) => [x(frame.at_s), y(frame[key])]));
  const achieved = curve("achieved", frames);
  patch(node, [
    ...ticks(top, 2.5).flatMap((utility) => [
      level("grid", utility),
      svg("text", { x: left - 6, y: y(utility) + 4, "text-anchor": "end" }, brief(utility)),
    ]),
    ...ticks(span, 2.5)
      .filter((time) => x(time) < right - 22)
      .map((time) => svg("text", { x: x(time), y: floor + 17, "text-anchor": "middle" }, seconds(time))),
    svg("path", { class: "area", d: `${achieved}V${floor}H${x(frames[0].at_s)}Z` }),
    ...(planned ? [level("bound", bound), level("planned", planned)] : []),
    svg("path", { class: "forecast", d: curve("forecast", frames.filter((frame) => frame.forecast)) }),
    svg("path", { class: "confirmed", d: curve("confirmed", frames.filter((frame) => frame.confirmed !== null)) }),
    svg("path", { class: "achieved", d: achieved }),
    ...mission.replans.map(({ at_s, reason }) =>
      svg("path", { class: "replan", d: `M${x(at_s)},${floor - 8}l4,8h-8Z` }, svg("title", {}, reason))),
    ...mission.orders.map(([at_s, words]) =>
      svg("path", { class: "order", d: `M${x(Math.min(at_s, span))},4V${floor}m-4,${4 - floor}h8l-4,8Z` }, svg("title", {}, words))),
    svg("line", { class: "cursor", y1: 0, y2: floor }),
  ]);
  return ({ time }) => filled(node.lastChild, { x1: x(time), x2: x(time) }, []);
}

const LOOKS = { driving: "driving", returning: "driving", charging: "dwelling", refilling: "refilling", paused: "paused", "not heard": "silent" };

// A rise in a robot's battery by less than this share, while it is home, may be its gauge's noise.
const LEAST_REFILL = 0.02;
// The width of a sortie's number, in pixels. A number that would overlap the one before is left out.
const NUMBER_WIDTH = 18;

// Each sortie lasts until the robot is next home.
function sortiesOf({ sorties, track }, end) {
  return sorties.map((from, i) => {
    const home = track.find(([time, , , , state]) => time > from && STATES[state] === "home");
    return { from, to: Math.min(home?.[0] ?? end, sorties[i + 1] ?? end) };
  });
}

// Each stretch of time in one state. A stay at home in which the battery rises is a refill, up to its peak.
function spellsOf({ track, capacity }, end) {
  const starts = track.flatMap((mark, i) => (!i || mark[4] !== track[i - 1][4] ? [i] : []));
  return starts.flatMap((first, i) => {
    const [from, , , energy, code] = track[first];
    const [state, to] = [STATES[code], track[starts[i + 1]]?.[0] ?? end];
    const peak = track.slice(first, starts[i + 1]).reduce((most, mark) => (mark[3] > most[3] ? mark : most));
    if (state !== "home" || peak[3] - energy < LEAST_REFILL * capacity) return [{ state, from, to }];
    return [{ state: "refilling", from, to: peak[0] }, { state, from: peak[0], to }];
  });
}

function chargerLanes(mission) {
  const x = (time) => (1000 * time) / mission.span;
  const y = (share) => 97 - 94 * share;
  const during = ({ from, to }) => `left:${x(from) / 10}%;width:${x(to - from) / 10}%`;
  const pixelsPerSecond = byId("chargers").clientWidth / mission.span;
  const rows = mission.chargers.map((charger) => {
    const { id, colour, capacity, track } = charger;
    const [spells, sorties] = [spellsOf(charger, mission.end), sortiesOf(charger, mission.end)];
    const bands = spells.map((spell) =>
      html("i", { class: LOOKS[spell.state] ?? "", style: during(spell), title: `${spell.state} from ${seconds(spell.from)}` }));
    let numbered = -Infinity;
    const brackets = sorties.map((sortie, i) => {
      const fits = (sortie.from - numbered) * pixelsPerSecond >= NUMBER_WIDTH;
      if (fits) numbered = sortie.from;
      const title = `sortie ${i + 1}: ${seconds(sortie.from)} to ${seconds(sortie.to)}`;
      return html("i", { style: during(sortie), title }, fits ? `${i + 1}` : "");
    });
    const battery = polyline(track.map(([time, , , energy]) => [x(time), y(energy / capacity)]));
    const plot = svg("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", style: "pointer-events:none" },
      ...(mission.reserve ? [svg("path", { class: "reserve", d: `M0,${y(mission.reserve)}H1000` })] : []),
      svg("path", { class: "battery", d: battery }),
      svg("path", { class: "cursor" }));
    const row = html("div", { class: "charger", style: `--colour:${colour}` },
      html("p", {}, html("b", {}, id), html("span")),
      ...(sorties.length > 1 ? [html("div", { class: "sorties" }, ...brackets)] : []),
      html("div", { class: "lane" }, ...bands, plot));
    return { row, spells, sorties };
  });
  patch(byId("chargers"), rows.map(({ row }) => row));
  byId("reserve").hidden = !mission.reserve;
  byId("reserve").lastChild.textContent = `reserve, ${amount(100 * mission.reserve)}%`;
  byId("sortie").hidden = rows.every(({ sorties }) => sorties.length < 2);
  return ({ time, chargers }) =>
    chargers.forEach(({ state, energy, capacity }, z) => {
      const { spells, sorties } = rows[z];
      const [cursor, words] = [".cursor", "span"].map((part) => byId("chargers").children[z].querySelector(part));
      const isNow = ({ from, to }) => from <= time && time < to;
      cursor.setAttribute("d", `M${x(time)},0V100`);
      const number = sorties.findLastIndex(({ from }) => from <= time) + 1;
      const count = state === "home" ? `after sortie ${number}` : `sortie ${number}`;
      words.textContent = [
        spells.find(isNow)?.state === "refilling" ? "refilling" : state,
        number && sorties.length > 1 && `${count} of ${sorties.length}`,
        energy !== undefined && `${amount(energy)} J, ${Math.round((100 * energy) / capacity)}%`,
      ].filter(Boolean).join(" · ");
    });
}
