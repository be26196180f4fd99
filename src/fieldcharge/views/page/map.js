// The map. It is drawn in pixels, so that marks and words keep their size at any zoom.

class FieldMap {
  constructor(node) {
    this.node = node;
    this.zoom = 1;
    this.layers = Object.fromEntries(["ground", "routes", "sensors", "top"].map((name) => [name, svg("g")]));
    node.append(...Object.values(this.layers));
    byId("zoom-in").onclick = () => this.look(this.centre, this.zoom * 2);
    byId("zoom-out").onclick = () => this.look(this.centre, this.zoom / 2);
    node.ondblclick = (event) => this.look(this.placeOf(event), this.zoom * 2);
    node.onpointerdown = (event) => this.point(event);
    node.onpointermove = (event) => (event.buttons && this.zoom > 1 ? this.drag(event) : this.point(event));
    node.onpointerleave = (event) => event.pointerType === "mouse" && this.pick(-1);
  }

  load(mission) {
    this.mission = mission;
    const places = [
      ...mission.sensors.map((sensor) => sensor.slice(1)),
      ...mission.chargers.flatMap((charger) => [charger.base, ...charger.routes.flatMap((route) => route.path)]),
    ];
    const box = boundsOf(places);
    // A zone may be a whole district; the view grows to hold outlines only if they are near its size.
    const edge = mission.boundary?.rings.flat() ?? [];
    const areas = [...mission.zones, ...mission.obstacles].flatMap((each) => each.rings.flat());
    // On a map, the room is a hole in a larger unknown.
    const holds = (ring) => boundsOf(ring).size.every((size, i) => size >= box.size[i]);
    const rooms = mission.obstacles.flatMap((each) => each.rings).filter(holds);
    const views = [[...edge, ...areas], edge, ...rooms].map((more) => boundsOf([...places, ...more]));
    this.box = views.find((view) => Math.max(...view.size) < 2 * Math.max(...box.size)) ?? box;
    // The legend comes first, as the map gets the room that it leaves.
    this.drawLegend();
    this.look(this.centre ?? this.box.middle, this.zoom);
  }

  look(centre, zoom) {
    const { middle, size } = this.box;
    this.zoom = Math.min(256, Math.max(1, zoom));
    const slack = (1 - 1 / this.zoom) / 2;
    this.centre = centre.map((value, i) => Math.min(Math.max(value, middle[i] - size[i] * slack), middle[i] + size[i] * slack));
    this.pixels = [this.node.clientWidth, this.node.clientHeight];
    this.scale = this.zoom * Math.min((this.pixels[0] - 36) / size[0], (this.pixels[1] - 56) / size[1]);
    this.node.classList.toggle("zoomed", this.zoom > 1);
    this.drawGround();
    if (this.moment) this.show(this.moment);
  }

  pixel([x, y]) {
    return [this.pixels[0] / 2 + (x - this.centre[0]) * this.scale, this.pixels[1] / 2 - 8 - (y - this.centre[1]) * this.scale];
  }

  placeOf(event) {
    const { left, top } = this.node.getBoundingClientRect();
    const [x, y] = this.pixel(this.centre);
    return [this.centre[0] + (event.clientX - left - x) / this.scale, this.centre[1] - (event.clientY - top - y) / this.scale];
  }

  line(places) {
    return polyline(places.map((place) => this.pixel(place)));
  }

  drawGround() {
    const { zones, obstacles, boundary, sensors } = this.mission;
    const outline = (shape) => shape.rings.map((ring) => `${this.line(ring)}Z`).join("");
    patch(this.layers.ground, [
      ...zones.map((zone) => svg("path", { class: "zone", d: outline(zone), fill: zone.colour }, svg("title", {}, zone.id))),
      ...obstacles.map((each) => svg("path", { class: "obstacle", d: outline(each) }, svg("title", {}, each.id))),
      ...(boundary ? [svg("path", { class: "boundary", d: outline(boundary), stroke: boundary.colour }, svg("title", {}, "boundary"))] : []),
    ]);
    const pitch = this.scale * Math.sqrt((this.box.size[0] * this.box.size[1]) / sensors.length);
    this.radius = Math.min(6, Math.max(1.8, pitch / 4.5));
    this.layers.sensors.style.strokeWidth = this.radius / 7;
    patch(this.layers.sensors, sensors.map(([, ...place]) => {
      const [cx, cy] = this.pixel(place);
      return svg("circle", { class: "sensor", cx, cy, r: this.radius });
    }));
    this.dots = [...this.layers.sensors.children];
  }

  show(moment) {
    this.moment = moment;
    const r = this.radius;
    let crosses = "";
    this.dots.forEach((dot, i) => {
      const level = moment.levels[i];
      dot.setAttribute("fill", this.mission.levelColours[level] ?? "#fff");
      dot.setAttribute("class", `sensor ${moment.conditions[i]}`);
      dot.style.display = level === undefined || level === FAILED ? "none" : "";
      if (level !== FAILED) return;
      const [x, y] = this.pixel(this.mission.sensors[i].slice(1));
      crosses += `M${x - r},${y - r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
    });
    patch(this.layers.routes, moment.chargers.flatMap((charger) => this.routeOf(charger)));
    // Robots that are drawn on top of each other, as at their base, share one label.
    const pixels = moment.chargers.map(({ place }) => this.pixel(place));
    const leaders = pixels.map(([x, y]) => pixels.findIndex(([u, v]) => Math.hypot(x - u, y - v) < 16));
    this.taken = pixels.map(([x, y]) => [x - 9, y + 4, 18]);
    patch(this.layers.top, [
      svg("path", { class: "failed", d: crosses }),
      ...moment.chargers.map((charger) => this.robotOf(charger)),
      ...[...new Set(leaders)].flatMap((z) => this.labelOf(pixels[z], moment.chargers.filter((_, i) => leaders[i] === z))),
      ...this.scaleBar(),
      svg("circle", { class: "ring" }),
    ]);
    this.ring = this.layers.top.lastChild;
    this.pick(this.picked ?? -1);
  }

  routeOf({ route, behind, colour, base, place, state, heading }) {
    const r = 1.7 * this.radius;
    const diamond = ([x, y]) => `M${x},${y - r}l${r},${r}l${-r},${r}l${-r},${-r}Z`;
    const stops = (route?.stops ?? []).map((index) => diamond(this.pixel(route.path[index])));
    const aims = (route?.aims ?? []).map(([index, aim]) => this.wedge(route.path[index], aim, 2.5 * r));
    // Nobody knows which way it went while it could not be heard.
    const track = behind.map((mark, i) => `${i && behind[i - 1][4] >= 0 ? "L" : "M"}${this.pixel(mark.slice(1, 3))}`);
    const [[x, y], [cx, cy]] = [this.pixel(base), this.pixel(place)];
    const beam = state === "charging" ? Math.max(10, this.mission.range * this.scale) : 0;
    return [
      heading === undefined
        ? svg("circle", { class: "beam", cx, cy, r: beam, fill: colour, stroke: colour })
        : svg("path", { class: "beam", d: this.wedge(place, heading, beam), fill: colour, stroke: colour }),
      svg("path", { class: "aims", d: aims.join(""), fill: colour, style: "fill-rule:nonzero;opacity:.35" }),
      svg("path", { class: "route", d: this.line(route?.path ?? []), stroke: colour }),
      svg("path", { class: "track", d: track.join(""), stroke: colour, style: `stroke-width:${Math.min(2, r / 4)}` }),
      svg("path", { d: stops.join(""), fill: colour, style: "fill-rule:nonzero;opacity:.7" }),
      svg("rect", { class: "base", x: x - 5, y: y - 5, width: 10, height: 10 }),
    ];
  }

  // The part of a beam that has at least half its power. A heading is anticlockwise from east.
  wedge(place, heading, radius) {
    const [x, y] = this.pixel(place);
    const angles = Array.from({ length: 17 }, (_, i) => ((heading + (i / 16 - 0.5) * this.mission.beam) * Math.PI) / 180);
    return `${polyline([[x, y], ...angles.map((angle) => [x + radius * Math.cos(angle), y - radius * Math.sin(angle)])])}Z`;
  }

  robotOf({ id, colour, place }) {
    const [x, y] = this.pixel(place);
    return svg("path", { class: "robot", d: `M${x},${y - 10}l9,16h-18Z`, fill: colour }, svg("title", {}, id));
  }

  labelOf([x, y], robots) {
    const names = robots.map(({ id, state }) => (state === "not heard" ? `${id} ?` : id));
    const name = names.length > 3 ? `${names.length} robots` : names.join(", ");
    const width = 7.5 * name.length;
    const spots = [12, 26].flatMap((gap) =>
      [[x + gap, y + 4], [x - gap - width, y + 4], [x - width / 2, y - gap - 2], [x - width / 2, y + gap + 9]]);
    const clear = ([left, base]) =>
      left > 0 && left + width < this.pixels[0] && base < this.pixels[1] - 16 &&
      this.taken.every(([l, b, w]) => left > l + w || l > left + width || Math.abs(base - b) > 13);
    const spot = spots.find(clear);
    if (!spot) return [];
    this.taken.push([...spot, width]);
    return [svg("text", { class: "name", x: spot[0], y: spot[1] }, name)];
  }

  scaleBar() {
    const metres = roundDown(this.pixels[0] / 5 / this.scale);
    const [length, y] = [metres * this.scale, this.pixels[1] - 4];
    return [
      svg("path", { class: "scale", d: `M2,${y - 5}v5h${length}v-5` }),
      svg("text", { x: length + 8, y }, `${amount(metres)} m · north is up`),
    ];
  }

  drawLegend() {
    const { zones, obstacles, boundary, levelColours } = this.mission;
    const key = (kind, colour) => html("i", { class: kind, style: `background:${colour}` });
    const some = zones.length > 6 ? [zones[0], zones.at(-1)] : zones;
    patch(byId("legend"), [
      html("li", {}, ...[0, 50, 100].map((level) => key("dot", levelColours[level])), " sensor: empty, half, full"),
      html("li", {}, key("dot estimated", levelColours[50]), "estimated"),
      html("li", {}, key("dot asleep", "none"), "asleep"),
      ...["✕ failed", "▲ charger", "◆ stop", "■ base"].map((text) => html("li", {}, text)),
      ...(this.mission.beam ? [html("li", {}, "◀ beam")] : []),
      html("li", {}, html("i", { class: "line" }), "driven"),
      html("li", {}, html("i", { class: "line planned" }), "route"),
      ...obstacles.slice(0, 1).map(() => html("li", {}, key("swatch", "#6d747c"), "obstacle")),
      ...(boundary ? [html("li", {}, html("i", { class: "swatch", style: `border:2px solid ${boundary.colour}` }), "boundary")] : []),
      ...some.map((zone) => html("li", {}, key("swatch", zone.colour), `${zone.id}: ${amount(zone.utility)} per m²`)),
    ]);
  }

  drag(event) {
    const [from, to] = [this.held, this.placeOf(event)];
    this.look(this.centre.map((value, i) => value + from[i] - to[i]), this.zoom);
  }

  point(event) {
    if (!this.mission) return;
    const [x, y] = (this.held = this.placeOf(event));
    const gaps = this.mission.sensors.map(([, sx, sy]) => Math.hypot(sx - x, sy - y) * this.scale);
    const nearest = gaps.reduce((a, b) => Math.min(a, b));
    this.pick(nearest < 18 ? gaps.indexOf(nearest) : -1);
  }

  pick(index) {
    this.picked = index;
    const level = this.moment?.levels[index];
    byId("picked").hidden = level === undefined;
    this.ring?.setAttribute("r", level === undefined ? 0 : this.radius + 5);
    if (level === undefined) return;
    const [id, ...place] = this.mission.sensors[index];
    const [cx, cy] = this.pixel(place);
    filled(this.ring, { cx, cy }, []);
    byId("picked").textContent = `${id}: ${describe(level, this.moment.conditions[index])}`;
  }
}

function describe(level, condition) {
  if (condition === "failed") return condition;
  return condition === "asleep" ? "asleep, and probably flat" : `${level}% charged, ${condition}`;
}

function boundsOf(places) {
  const ends = [0, 1].map((i) => [Math.min, Math.max].map((pick) => places.reduce((best, place) => pick(best, place[i]), places[0][i])));
  return { middle: ends.map(([low, high]) => (low + high) / 2), size: ends.map(([low, high]) => Math.max(2, high - low)) };
}
