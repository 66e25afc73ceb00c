/** Local time: in the timetable's own offset, or in a named zone, also across a clock change. */

const HOUR = 3600;
const DAY = 24 * HOUR;
const STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR];
const DATE = new Intl.DateTimeFormat("en-GB", {
  timeZone: "UTC",
  weekday: "short",
  day: "numeric",
  month: "short",
});

export class Zone {
  /** @param offsetAt gives the seconds east of UTC at a moment */
  constructor(offsetAt) {
    this.offsetAt = offsetAt;
  }

  /** Two offsets that follow each other are a clock change; else the commonest holds. */
  static of(trains) {
    const uses = new Map();
    for (const { offsets, times } of trains) {
      offsets.forEach((offset, index) => {
        if (!uses.has(offset))
          uses.set(offset, { offset, count: 0, first: Infinity, last: -Infinity });
        const use = uses.get(offset);
        use.count++;
        use.first = Math.min(use.first, times[index]);
        use.last = Math.max(use.last, times[index]);
      });
    }
    const common = [...uses.values()].sort((a, b) => b.count - a.count).slice(0, 2);
    const [before, after] = [...common].sort((a, b) => a.first - b.first);
    const change = after && Math.floor(after.first / 1800) * 1800;
    // A delayed train may carry the old offset for a while past the change.
    if (after && before.first < change && before.last < change + HOUR) {
      return new Zone((time) => (time < change ? before : after).offset);
    }
    return new Zone(() => common[0]?.offset ?? 0);
  }

  /** An IANA zone, or null if the browser does not know it. */
  static named(timeZone) {
    let format;
    try {
      format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    } catch {
      return null;
    }
    const offsets = new Map();
    return new Zone((time) => {
      const quarter = Math.floor(time / 900);
      if (!offsets.has(quarter)) {
        const [, sign, hours, minutes] =
          /GMT([+-])(\d+):(\d+)/.exec(format.format(quarter * 900e3)) ?? [];
        offsets.set(quarter, sign ? (sign + 1) * (hours * HOUR + minutes * 60) : 0);
      }
      return offsets.get(quarter);
    });
  }

  /** Seconds since local midnight. */
  timeOfDay(time) {
    return (((time + this.offsetAt(time)) % DAY) + DAY) % DAY;
  }

  /** "08:04", or "08:04:30" if asked for seconds and there are any. */
  time(time, withSeconds = false) {
    const text = new Date(1000 * this.timeOfDay(time)).toISOString().slice(11, 19);
    return withSeconds && !text.endsWith("00") ? text : text.slice(0, 5);
  }

  date(time) {
    return DATE.format(1000 * (time + this.offsetAt(time))).replace(",", "");
  }

  /** "UTC+01:00" */
  name(time) {
    const offset = this.offsetAt(time);
    const size = new Date(1000 * Math.abs(offset)).toISOString().slice(11, 16);
    return offset ? `UTC${offset < 0 ? "−" : "+"}${size}` : "UTC";
  }

  /** The round local times between two moments, at least `least` seconds apart. */
  ticks(start, end, least) {
    const step = STEPS.find((step) => step >= least) ?? Math.ceil(least / DAY) * DAY;
    const ticks = [];
    for (const offset of new Set([this.offsetAt(start), this.offsetAt(end)])) {
      for (
        let time = Math.ceil((start + offset) / step) * step - offset;
        time <= end;
        time += step
      ) {
        if (this.offsetAt(time) === offset) ticks.push(time);
      }
    }
    return ticks.sort((a, b) => a - b);
  }
}

/** "+6 min", "−30 s" or "on time". */
export function formatDelay(seconds) {
  const size = Math.abs(seconds);
  if (size < 1) return "on time";
  const sign = seconds < 0 ? "−" : "+";
  return size < 60 ? `${sign}${Math.round(size)} s` : `${sign}${Math.round(size / 60)} min`;
}
