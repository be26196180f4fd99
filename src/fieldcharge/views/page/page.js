// The page: figures, lists and the time slider, from data that is embedded or fetched.

const POLL_MS = 1000;
const REPLAY_MS = 20000;
const embedded = JSON.parse(byId("data").textContent);
const [slider, map] = [byId("slider"), new FieldMap(byId("map"))];
let mission, charts, player;
let following = true;

// When the figures were made, by this page's clock, and whether the monitor has said that they are its last.
let [madeAt, isLast] = [performance.now(), false];

const attend = () => showAttention(mission, embedded ? null : { age_s: (performance.now() - madeAt) / 1000, isLast });

function load(data) {
  mission = new Mission(data);
  attend();
  write({
    mission: `mission ${mission.id}`,
    dates: mission.dates,
    planned: amount(mission.planned),
    "of-bound": mission.bound ? `no plan could pass ${amount(mission.bound)}` : "",
    "of-hmtsa": mission.hmtsa === null ? "" : `HMTSA planned ${amount(mission.hmtsa)}`,
    "uncharged-title": mission.complete ? "Sensors left below half charge" : "Sensors now below half charge",
  });
  slider.max = mission.end;
  showGoals(mission);
  listReplans();
  listUncharged();
  layOut();
}

function layOut() {
  showSeries(mission, !embedded);
  charts = [utilityChart(mission), chargerLanes(mission)];
  map.load(mission);
  show(following ? mission.end : Number(slider.value));
}

function show(time) {
  const moment = mission.at(time);
  following = time >= mission.end;
  slider.value = time;
  byId("follow").hidden = Boolean(embedded) || following;
  const charged = moment.levels.filter((level) => level >= 50 && level !== FAILED).length;
  const home = moment.chargers.filter(({ state }) => state === "home" || state === "waiting").length;
  const overtime = time - mission.deadline;
  const figures = {
    clock: `${Math.round(Math.min(time, mission.deadline)).toLocaleString("en")} of ${seconds(mission.deadline)}${overtime > 1 ? `, and ${duration(overtime)} more` : ""}`,
    achieved: amount(moment.achieved),
    "of-planned": mission.planned ? `${percent(moment.achieved / mission.planned)} of planned` : "",
    confirmed: `${amount(moment.confirmed ?? moment.achieved)} confirmed by sensors`,
    conditions: CONDITIONS.map((word) => [moment.conditions.filter((each) => each === word).length, word])
      .flatMap(([count, word]) => (count ? [`${amount(count)} ${word}`] : [])).join(", "),
    coverage: `coverage ${percent(moment.coverage)}, at any charge`,
    charged: `${amount(charged)} of ${amount(moment.levels.length)}`,
    "replan-count": mission.replanCount - mission.replans.filter((replan) => replan.at_s > time).length,
    "at-home": `${home} of ${moment.chargers.length} chargers at home`,
  };
  write(figures);
  map.show(moment);
  charts.forEach((chart) => chart(moment));
}

function listReplans() {
  const events = [...mission.replans.map(({ at_s, reason }) => [at_s, reason]), ...mission.orders].sort(([a], [b]) => a - b);
  const items = events.map(([at_s, words]) =>
    html("li", { "data-key": `${at_s} ${words}` }, link(seconds(at_s), () => seek(Math.ceil(at_s))), html("span", {}, words)));
  patch(byId("replans"), items.length ? items : [html("li", {}, "None: the first plan has held.")]);
}

// A search also finds the sensors that are charged.
function listUncharged() {
  const { levels } = mission.at(mission.end);
  const wanted = byId("find-any").value.trim().toLowerCase();
  const low = new Set(mission.uncharged.flatMap(([, sensors]) => sensors));
  const rest = wanted ? [["Half full or more", [...levels.keys()].filter((i) => !low.has(i))]] : [];
  const groups = [...mission.uncharged, ...rest].flatMap(([why, all]) => {
    const sensors = all.filter((i) => mission.sensors[i][0].toLowerCase().includes(wanted));
    const names = sensors.slice(0, MOST_ROWS).map((i) =>
      link(mission.sensors[i][0] + (levels[i] === FAILED ? "" : ` (${levels[i]}%)`), () => findSensor(i), i));
    const more = sensors.length > MOST_ROWS ? ["Search for any other."] : [];
    const group = html("details", { "data-key": `${Boolean(wanted)} ${why}` },
      html("summary", {}, html("b", {}, amount(sensors.length)), ` · ${why}`), html("div", {}, ...names, ...more));
    group.open = Boolean(wanted) || (Boolean(embedded) && sensors.length <= 15);
    return sensors.length ? [group] : [];
  });
  patch(byId("uncharged"), groups.length ? groups : [wanted ? "No sensor has such an id." : "None."]);
}

function findSensor(index) {
  map.picked = index;
  map.look(mission.sensors[index].slice(1), map.zoom);
  byId("map").scrollIntoView({ block: "center" });
}

function stop() {
  clearInterval(player);
  player = undefined;
  byId("play").textContent = "Play";
}

function seek(time) {
  stop();
  if (mission) show(time);
}

function play() {
  if (player || !mission) return stop();
  const [from, began] = [following ? 0 : Number(slider.value), performance.now()];
  byId("play").textContent = "Stop";
  player = setInterval(() => {
    show(Math.min(mission.end, from + (mission.end * (performance.now() - began)) / REPLAY_MS));
    if (following) stop();
  }, 50);
}

async function poll() {
  let data;
  try {
    const answer = await fetch("mission.json", { signal: AbortSignal.timeout(20000) });
    data = await answer.json();
    [madeAt, isLast] = [performance.now() - 1000 * answer.headers.get("Age"), answer.headers.has("Last")];
  } catch {
    // The figures grow old, and the page says so. It goes on asking, as a monitor may come back.
  }
  setTimeout(poll, POLL_MS);
  if (data) load(data);
}

slider.oninput = () => seek(Number(slider.value));
byId("play").onclick = play;
byId("follow").onclick = () => seek(mission.end);
addEventListener("resize", () => mission && layOut());
byId("find-any").oninput = () => mission && listUncharged();
if (embedded) load(embedded);
else {
  poll();
  setInterval(attend, POLL_MS);
}
