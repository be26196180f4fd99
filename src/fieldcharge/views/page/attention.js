// What leads the page: whether all is well, what to do if not, and how far to trust the figures.

// A healthy monitor has new figures every second.
const STALE_S = 8;

// `contact` is null for a report. On the live page it holds the figures' age, and whether they are the last.
function showAttention(mission, contact) {
  const isStale = Boolean(contact) && !contact.isLast && contact.age_s > STALE_S;
  const { tone, headline, items, orders } = mission?.attention ?? { tone: "unknown", headline: "Waiting for the monitor.", items: [], orders: [] };
  const age = contact && mission ? `These figures are ${duration(contact.age_s)} old.` : "";
  const isCutShort = Boolean(contact?.isLast) && !mission.complete;
  const warning = isStale ? "No contact with the monitor. Check the base station, and your link to it."
    : isCutShort ? "The monitor was stopped. Nothing watches the site until it is started again." : "";
  const isFinished = Boolean(mission?.complete) && tone === "good";
  byId("attention").className = warning ? "bad" : tone;
  write({
    "attention-headline": warning || (isFinished ? "Finished. No alert stands." : headline),
    outlook: mission && !warning ? outlookOf(mission, Boolean(contact)) : "",
    age: !contact ? "As things stood when this report was written." : contact.isLast ? "These are the last figures. report.html keeps them." : age,
    stale: isStale ? `Not live. ${age}` : "",
    phase: isStale ? "no contact with the monitor" : isCutShort ? "stopped" : phaseOf(mission, Boolean(contact)),
  });
  byId("phase").className = byId("attention").className;
  document.title = `${warning || tone === "bad" ? "⚠ " : ""}fieldcharge mission`;
  patch(byId("troubles"), [
    ...items.map(([text, note]) => html("li", {}, ...withCommands(text), " ", html("small", {}, note))),
    ...orders.map((text) => html("li", { class: "order" }, ...withCommands(text))),
  ]);
}

// What stands between backquotes is a command to type.
const withCommands = (text) => text.split(/`(fieldcharge [^`]*)`/).map((part, i) => (i % 2 ? html("code", {}, part) : part));

function phaseOf(mission, isLive) {
  if (!mission) return "waiting for the monitor";
  if (mission.complete) return "finished";
  const isOngoing = Boolean(mission.series) && mission.series.nextIn !== null;
  if (mission.phase === "finished" && !isOngoing) return "finished; sensor reports are still due";
  if (!isLive) return isOngoing ? "written before the last round" : "stopped before the end";
  return mission.phase !== "finished" ? mission.phase : mission.series.held ? "on hold" : "between rounds";
}

function outlookOf({ series, phase, deadline, end }, isLive) {
  const left = isLive && phase !== "finished" && end < deadline ? `${duration(deadline - end)} left${series ? " of this round" : ""}.` : "";
  if (!series || series.nextIn === null) return left;
  const [when, note] = nextRound({ phase, series }, isLive);
  return `${left} Next round: ${when}${note ? ` (${note})` : ""}.`.trim();
}
