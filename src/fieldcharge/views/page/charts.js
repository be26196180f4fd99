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
  const cursor = svg("line", { class: "cursor", y1: 0, y2: floor });
  node.replaceChildren(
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
    cursor,
  );
  return ({ time }) => filled(cursor, { x1: x(time), x2: x(time) }, []);
}

const LOOKS = { driving: "driving", returning: "driving", charging: "dwelling", paused: "paused", "not heard": "silent" };

function chargerLanes(mission) {
  const x = (time) => (1000 * time) / mission.span;
  const rows = mission.chargers.map(({ id, colour, capacity, track }) => {
    const changes = track.filter((mark, i) => !i || mark[4] !== track[i - 1][4]);
    const spells = changes.map(([from, , , , state], i) => {
      const to = changes[i + 1]?.[0] ?? mission.end;
      const style = `left:${x(from) / 10}%;width:${x(to - from) / 10}%`;
      return html("i", { class: LOOKS[STATES[state]] ?? "", style, title: `${STATES[state]} from ${seconds(from)}` });
    });
    const battery = polyline(track.map(([time, , , energy]) => [x(time), 97 - (94 * energy) / capacity]));
    const [cursor, words] = [svg("path"), html("span")];
    const plot = svg("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", style: "pointer-events:none" }, svg("path", { d: battery }), cursor);
    const row = html("div", { class: "charger", style: `--colour:${colour}` },
      html("p", {}, html("b", {}, id), words),
      html("div", { class: "lane" }, ...spells, plot));
    return { row, cursor, words };
  });
  replaceKeepingScroll(byId("chargers"), rows.map(({ row }) => row));
  return ({ time, chargers }) =>
    chargers.forEach(({ state, energy, capacity }, z) => {
      rows[z].cursor.setAttribute("d", `M${x(time)},0V100`);
      const battery = energy === undefined ? "" : ` · ${amount(energy)} J, ${Math.round((100 * energy) / capacity)}%`;
      rows[z].words.textContent = state + battery;
    });
}

function replaceKeepingScroll(node, children) {
  const scrolled = node.scrollTop;
  node.replaceChildren(...children);
  node.scrollTop = scrolled;
}
