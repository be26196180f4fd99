// The mission's goals: whether each required sensor and each zone has what it needs.

function showGoals({ goals: { required, zones, limits }, sensors, complete }) {
  const row = (key, ...cells) => html("tr", { "data-key": key }, ...cells.map((cell) => (cell.tagName === "TD" ? cell : html("td", {}, cell))));
  const whole = (share) => `${Math.round(100 * share)}%`;
  const tones = { met: "good", "not met": "bad" };
  byId("required").hidden = !required.length;
  byId("zones").hidden = !zones.length && !limits.length;
  byId("zone-table").hidden = !zones.length;
  byId("goals").hidden = byId("required").hidden && byId("zones").hidden;
  const unmetFirst = [...required].sort((a, b) => (b[4] === "not met") - (a[4] === "not met"));
  patch(byId("required-rows"), unmetFirst.slice(0, MOST_ROWS).map(([index, fraction, due_s, level, state]) =>
    row(index, link(sensors[index][0], () => findSensor(index)), `${whole(fraction)} by ${duration(due_s)}`, whole(level),
      html("td", { class: `state ${tones[state] ?? "unknown"}` }, state))));
  patch(byId("zone-rows"), zones.slice(0, MOST_ROWS).map(([id, worths]) => {
    const full = worths.at(-1);
    return row(id, id, ...worths.slice(0, -1).map((worth) => `${amount(worth)}${full ? ` (${whole(worth / full)})` : ""}`), amount(full));
  }));
  write({ "zones-now": complete ? "Achieved" : "Now", limits: limits.join(" ") });
}
