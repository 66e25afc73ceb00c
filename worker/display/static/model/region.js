/** One region as the topics describe it: its last layout and its trains. Times are epoch seconds. */

const MARKED_MS = 20_000;

/** A location. `level` is the layout's, or null. Network sets the rest, but for `y`. */
class Place {
  level = null;
  row = null;
  /** The distance from the row above, and from the first. */
  gap = null;
  depth = 0;
  /** The depth at which it is drawn, which differs while it glides. */
  y = null;

  constructor(id) {
    this.id = this.name = id;
  }
}

class Train {
  constructor(message, placeOf) {
    const { events } = message;
    this.id = message.train;
    this.label = message.label || message.train;
    this.at = message.at ? seconds(message.at) : null;
    this.places = events.map((event) => placeOf(event.location, event.name));
    this.times = events.map((event) => seconds(event.time));
    this.planned = events.some((event) => event.planned)
      ? events.map((event) => seconds(event.planned ?? event.time))
      : null;
    const delays = this.times.map((_, index) => this.delay(index));
    this.greatestDelay = delays.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    /** Late or early by enough to be worth drawing. */
    this.isOffPlan = Math.abs(this.greatestDelay) >= 60;
    this.offsets = events.map((event) => offsetOf(event.time));
    this.start = this.times[0];
    this.end = this.times.at(-1);
    const ends = new Set([this.places[0].name, this.places.at(-1).name]);
    this.line = message.line || [...ends].sort().join(" ↔ ");
  }

  /** Seconds behind the plan at an event. */
  delay(index) {
    return this.planned ? this.times[index] - this.planned[index] : 0;
  }

  /** Each stay at a location, with the indices of its first and last event. */
  visits() {
    const visits = [];
    this.places.forEach((place, index) => {
      if (visits.at(-1)?.place === place) visits.at(-1).last = index;
      else visits.push({ place, first: index, last: index });
    });
    return visits;
  }
}

export class Region {
  layout = null;
  /** The latest `at` of any train. */
  clock = null;
  trains = new Map();
  places = new Map();
  /** What a recent layout did to the one before, and that layout's version. */
  moved = new Set();
  added = new Set();
  markedVersion = null;
  #markedAt = 0;

  /** Apply the messages of one update. After a `reset`, they are all that there is. */
  apply(messages) {
    for (const message of messages) {
      if (message.reset) this.trains.clear();
      for (const id of message.gone ?? []) this.trains.delete(id);
      for (const train of message.trains ?? []) this.#setTrain(train);
      if ("layout" in message) this.#setLayout(message.layout);
    }
    this.clock = null;
    for (const { at } of this.trains.values()) {
      if (at !== null) this.clock = Math.max(this.clock ?? at, at);
    }
  }

  #setTrain(message) {
    if (!message.events.length) this.trains.delete(message.train);
    else this.trains.set(message.train, new Train(message, (id, name) => this.#place(id, name)));
  }

  #setLayout(layout) {
    if (JSON.stringify(layout) === JSON.stringify(this.layout)) return;
    const levels = new Map(Object.entries(layout?.levels ?? {}));
    this.#mark(layout, levels);
    this.layout = layout;
    for (const id of levels.keys()) this.#place(id);
    const used = new Set([...this.trains.values()].flatMap((train) => train.places));
    for (const place of this.places.values()) {
      place.level = levels.get(place.id) ?? null;
      if (place.level === null && !used.has(place)) this.places.delete(place.id);
    }
  }

  /** Marks outlast later layouts that move nothing, for as long as it takes to notice them. */
  #mark(layout, levels) {
    const isNew = (id) => this.layout && !Object.hasOwn(this.layout.levels, id);
    const added = [...levels.keys()].filter(isNew);
    const moved = (layout?.moved ?? []).filter((id) => levels.has(id));
    const outweighs = moved.length || (added.length && !this.moved.size);
    if (!outweighs && layout && performance.now() - this.#markedAt < MARKED_MS) return;
    [this.moved, this.added] = [moved, added].map(
      (ids) => new Set(ids.map((id) => this.#place(id))),
    );
    this.markedVersion = layout?.version ?? null;
    this.#markedAt = performance.now();
  }

  #place(id, name) {
    if (!this.places.has(id)) this.places.set(id, new Place(id));
    const place = this.places.get(id);
    if (name) place.name = name;
    return place;
  }
}

function seconds(text) {
  return Date.parse(text) / 1000;
}

/** Seconds east of UTC of an RFC 3339 time. */
function offsetOf(text) {
  const sign = { "+": 1, "-": -1 }[text.at(-6)];
  return sign ? sign * (text.slice(-5, -3) * 3600 + text.slice(-2) * 60) : 0;
}
