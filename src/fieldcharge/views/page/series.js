// A series of rounds: the verdict, the charts over all rounds, and the sensors that waited longest.

const UNITS = [["week", 604800], ["day", 86400], ["hour", 3600], ["minute", 60], ["second", 1]];

function showSeries(mission, isLive) {
  const { series } = mission;
  byId("series").hidden = byId("latest").hidden = !series;
  if (!series) return;
  const { round, count, verdict, sensors, points } = series;
  const [worst, , longest] = sensors[0] ?? [];
  const tied = sensors.filter((row) => row[2] === longest).length - 1;
  const neglected = sensors.filter((row) => row[3]).length;
  const state = series.skipped ? "skipped" : series.ended ? "ended" : isLive ? mission.phase : "not finished";
  const [next, nextNote] = nextRound(mission, isLive);
  const texts = {
    headline: verdict.headline,
    grounds: verdict.detail,
    round: amount(round) + (count ? ` of ${amount(count)}` : ""),
    "round-state": `${state} · ${duration(series.elapsed)} into the series`,
    next,
    "next-note": nextNote,
    longest: longest ? counted(longest, "round") : points.length ? "none" : "–",
    "longest-of": longest ? mission.sensors[worst][0] + (tied ? ` and ${counted(tied, "other")}` : "") : "",
    neglected: points.length ? `${amount(neglected)} of ${amount(sensors.length)}` : "–",
    "latest-title": `Round ${amount(series.shown)}`,
  };
  write(texts);
  byId("verdict").className = verdict.tone;
  byId("rounds-charts").hidden = !points.length;
  const top = Math.max(0, ...points.map((point) => point.utility)) || 1;
  roundsChart(byId("rounds-utility"), series, "utility", top, brief);
  roundsChart(byId("rounds-coverage"), series, "coverage", 1, (share) => `${Math.round(100 * share)}%`);
  byId("find").oninput = () => listNeglect(mission);
  listNeglect(mission);
}

function nextRound({ phase, series: { nextIn, nextAt, held } }, isLive) {
  if (nextIn === null) return ["none", "this round is the last"];
  if (phase === "no planner heard") return ["not known", "none starts until the planner is back"];
  const when = nextIn < 1 ? "now" : `in ${duration(nextIn)}`;
  if (!isLive && nextAt) return [nextAt, "as was due when this report was written"];
  if (!isLive) return [`was due ${when}`.replace("now", "then"), "when this report was written"];
  return held ? ["on hold", `due ${when}, but waits for resume`] : [when, nextAt];
}

function roundsChart(node, { points, elapsed }, key, top, label) {
  const span = Math.max(elapsed, points.at(-1)?.at_s ?? 0, 1);
  const [left, right, floor] = [44, node.clientWidth - 8, node.clientHeight - 22];
  const x = (time) => left + ((right - left) * time) / span;
  const y = (value) => floor - ((floor - 10) * value) / top;
  const ticks = (most, step) => Array.from({ length: Math.floor(most / step + 1e-9) + 1 }, (_, i) => i * step);
  const [unit, unit_s] = UNITS.find(([, length]) => span >= 3 * length) ?? UNITS.at(-1);
  const step = Math.max(1, roundDown((span / unit_s) * (190 / (right - left))));
  const radius = Math.max(1.5, Math.min(3.5, (right - left) / points.length / 3));
  const marks = points.map((point) => {
    const words = `Round ${point.number}${point.skipped ? ", skipped" : ""}: utility ${amount(point.utility)}, `
      + `coverage ${percent(point.coverage)}, ${point.neglected} neglected`;
    const place = { cx: x(point.at_s), cy: y(point[key]), r: radius };
    return svg("circle", { class: point.skipped ? "skipped" : "run", ...place }, svg("title", {}, words));
  });
  patch(node, [
    ...ticks(top, roundDown(top / 2)).flatMap((value) => [
      svg("path", { class: "grid", d: `M${left},${y(value)}H${right}` }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, label(value)),
    ]),
    ...ticks(span / unit_s, step)
      .filter((time) => x(time * unit_s) < right - 26)
      .map((time) => svg("text", { x: x(time * unit_s), y: floor + 17, "text-anchor": "middle" }, time ? counted(time, unit) : "0")),
    svg("path", { class: "curve", d: polyline(points.map((point) => [x(point.at_s), y(point[key])])) }),
    ...marks,
  ]);
}

function listNeglect(mission) {
  const wanted = byId("find").value.trim().toLowerCase();
  const found = mission.series.sensors
    .map(([index, flat_s, ...rest]) => [index, mission.sensors[index][0], flat_s ? duration(flat_s) : "never", ...rest])
    .filter(([, id]) => id.toLowerCase().includes(wanted));
  const shown = found.slice(0, MOST_ROWS);
  byId("more").textContent = found.length > MOST_ROWS ? `The worst ${MOST_ROWS} of ${amount(found.length)}; search for any other.`
    : found.length ? "" : "No sensor has such an id.";
  patch(byId("neglect"), shown.map(([index, id, flat, longest, running, failed]) =>
    html("tr", { "data-key": id },
      html("td", {}, link(id, () => findSensor(index))),
      html("td", {}, longest ? counted(longest, "round") : "none"),
      html("td", {}, flat),
      html("td", { class: "now" }, failed ? "failed" : running ? "neglected" : ""))));
}
