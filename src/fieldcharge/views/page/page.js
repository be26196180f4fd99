// The page: figures, lists and the time slider, from data that is embedded or fetched.

const POLL_MS = 1000;
const REPLAY_MS = 20000;
const embedded = JSON.parse(byId("data").textContent);
const [slider, map] = [byId("slider"), new FieldMap(byId("map"))];
let mission, charts, player;
let following = true;

const isOngoing = () => Boolean(mission.series) && mission.series.nextIn !== null;
const isOver = () => mission.phase === "finished" && !isOngoing();

function load(data) {
  mission = new Mission(data);
  const unfinished = embedded && !mission.complete;
  const waiting = isOver() && !mission.complete;
  const phase = mission.phase === "finished" && !isOver() ? "between rounds" : mission.phase;
  say(waiting ? "finished; sensor reports are still due" : unfinished ? (isOngoing() ? "written before the last round" : "stopped before the end") : phase, unfinished || ["paused", "recalled"].includes(mission.phase));
  byId("mission").textContent = `mission ${mission.id}`;
  byId("dates").textContent = mission.dates;
  byId("planned").textContent = amount(mission.planned);
  byId("of-bound").textContent = mission.bound ? `no plan could pass ${amount(mission.bound)}` : "";
  byId("of-hmtsa").textContent = mission.hmtsa === null ? "" : `HMTSA planned ${amount(mission.hmtsa)}`;
  byId("uncharged-title").textContent = mission.complete ? "Sensors left below half charge" : "Sensors now below half charge";
  slider.max = mission.end;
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

function say(text, trouble) {
  byId("phase").textContent = text;
  byId("phase").classList.toggle("trouble", Boolean(trouble));
}

function show(time) {
  const moment = mission.at(time);
  following = time >= mission.end;
  slider.value = time;
  byId("follow").hidden = Boolean(embedded) || following;
  const charged = moment.levels.filter((level) => level >= 50 && level !== FAILED).length;
  const home = moment.chargers.filter(({ state }) => state === "home" || state === "waiting").length;
  const figures = {
    clock: `${Math.round(time).toLocaleString("en")} of ${seconds(mission.deadline)}`,
    achieved: amount(moment.achieved),
    "of-planned": mission.planned ? `${percent(moment.achieved / mission.planned)} of planned` : "",
    confirmed: `${amount(moment.confirmed ?? moment.achieved)} confirmed by sensors`,
    conditions: CONDITIONS.map((word) => [moment.conditions.filter((each) => each === word).length, word])
      .flatMap(([count, word]) => (count ? [`${amount(count)} ${word}`] : [])).join(", "),
    coverage: percent(moment.coverage),
    charged: `${amount(charged)} of ${amount(moment.levels.length)} sensors half full or more`,
    "replan-count": mission.replanCount - mission.replans.filter((replan) => replan.at_s > time).length,
    "at-home": `${home} of ${moment.chargers.length} chargers at home`,
  };
  for (const [id, text] of Object.entries(figures)) byId(id).textContent = text;
  map.show(moment);
  charts.forEach((chart) => chart(moment));
}

function listReplans() {
  const items = mission.replans.map(({ at_s, reason }) =>
    html("li", {}, link(seconds(at_s), () => seek(Math.ceil(at_s))), html("span", {}, reason)));
  replaceKeepingScroll(byId("replans"), items.length ? items : [html("li", {}, "None: the first plan has held.")]);
}

function listUncharged() {
  const node = byId("uncharged");
  // A list that is being read is not pulled from under the reader.
  if (node.matches(":hover") && node.querySelector("[open]")) return;
  const opened = new Set([...node.querySelectorAll("[open]")].map((group) => group.dataset.why));
  const { levels } = mission.at(mission.end);
  const groups = mission.uncharged.map(([why, sensors]) => {
    const names = sensors.map((i) =>
      link(mission.sensors[i][0] + (levels[i] === FAILED ? "" : ` (${levels[i]}%)`), () => findSensor(i)));
    const group = html("details", { "data-why": why },
      html("summary", {}, html("b", {}, amount(sensors.length)), ` · ${why}`), html("div", {}, ...names));
    group.open = opened.has(why) || (Boolean(embedded) && sensors.length <= 15);
    return group;
  });
  node.replaceChildren(...(groups.length ? groups : ["None."]));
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
    data = await (await fetch("mission.json", { signal: AbortSignal.timeout(20000) })).json();
  } catch {
    say(mission && isOver() ? "finished; see report.html" : "no contact with the monitor", true);
  }
  setTimeout(poll, POLL_MS);
  if (data) load(data);
}

slider.oninput = () => seek(Number(slider.value));
byId("play").onclick = play;
byId("follow").onclick = () => seek(mission.end);
addEventListener("resize", () => mission && layOut());
if (embedded) load(embedded);
else poll();
