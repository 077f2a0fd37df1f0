// Charts through time. Each is drawn once for a run and a width; only its cursor moves with the day.

const MARGIN = { top: 8, right: 10, bottom: 22, left: 56 };

/** The frame that all charts share: dates along the bottom, a cursor, and a click to go to a day. */
class TimeFrame {
  constructor(viewer, width, height, left) {
    const { firstDay, lastDay } = (this.run = viewer.run);
    this.left = left;
    this.right = width - MARGIN.right;
    this.bottom = height - MARGIN.bottom;
    this.days = range(firstDay, lastDay);
    this.dayWidth = (this.right - left) / this.days.length;
    this.cursor = svg("path", { d: `M0 0V${this.bottom}`, class: "ph-cursor" });
    this.element = svg("svg", { width, height, role: "img", onclick: (event) => this.onClick(event) });
    this.onClick = (event) => viewer.goTo(this.dayAt(event));
  }

  x(day) {
    return this.left + (day - this.run.firstDay + 0.5) * this.dayWidth;
  }

  dayAt(event) {
    return this.run.firstDay + Math.floor((within(this.element, event)[0] - this.left) / this.dayWidth);
  }

  moveCursor(day) {
    this.cursor.setAttribute("transform", `translate(${this.x(day)})`);
  }

  /** Fill the frame, and add the dates and the cursor. */
  draw(label, ...marks) {
    const byMonth = this.days.length > 70;
    let days = this.days.filter((day) => !byMonth || this.run.date(day).getUTCDate() === 1);
    const every = Math.ceil((days.length * (byMonth ? 36 : 56)) / Math.max(this.right - this.left, 1));
    days = days.filter((day, i) => i % every === 0 && this.x(day) < this.right - 8);
    const dates = days.map((day) => {
      const date = this.run.date(day), text = byMonth ? MONTHS[date.getUTCMonth()] : shortDate(date);
      return [
        svg("path", { d: `M${this.x(day)} ${this.bottom}v4`, class: "ph-axis" }),
        svg("text", { x: this.x(day), y: this.bottom + 17, "text-anchor": "middle" }, text),
      ];
    });
    const axis = svg("path", { d: `M${this.left} ${this.bottom}H${this.right}`, class: "ph-axis" });
    this.element.setAttribute("aria-label", `${label}, by date`);
    refill(this.element, marks, axis, dates, this.cursor);
    return this;
  }

  title(text) {
    return svg("text", { transform: `translate(11 ${this.bottom / 2 + 4}) rotate(-90)`, "text-anchor": "middle" }, text);
  }
}

/** What a chart is compared by: the top of its stacks, or else its first line. */
const chartTotal = ({ stacks, lines }, day) =>
  (stacks ?? lines.slice(0, 1)).reduce((sum, one) => sum + valueOn(one.values, day), 0);

function amountChart(viewer, chart, width, height, pinnedChart) {
  const days = range(viewer.run.firstDay, viewer.run.lastDay);
  const { stacks = [], lines = [], bars = [] } = chart;
  const read = (one) => days.map((day) => valueOn(one.values, day));
  const pinned = pinnedChart && days.map((day) => chartTotal(pinnedChart, viewer.pinned.dayLike(viewer.run, day)));
  const totals = [days.map((day) => chartTotal(chart, day)), pinned || [], ...[...lines, ...bars].map(read)];
  const most = 1.05 * totals.flat().reduce((a, b) => Math.max(a, b), 0) || 1;
  const frame = new TimeFrame(viewer, width, height, MARGIN.left + (most < 1e4 ? 0 : 10));
  const y = (value) => frame.bottom - (Math.max(value, 0) / most) * (frame.bottom - MARGIN.top);
  const points = (values) => values.map((value, i) => point(frame.x(days[i]), y(value)));
  const line = (values, stroke, more) => svg("path", { d: `M${points(values).join("L")}`, class: "ph-line", stroke, ...more });
  let floor = days.map(() => 0);
  const areas = stacks.map((one) => {
    const under = points(floor).reverse();
    floor = read(one).map((value, i) => value + floor[i]);
    return svg("path", { d: `M${[...points(floor), ...under].join("L")}Z`, fill: one.colour, class: "ph-area" });
  });
  return frame.draw(
    chart.label,
    ticks(most, 4).map((value) => [
      svg("path", { d: `M${frame.left} ${y(value)}H${frame.right}`, class: "ph-grid" }),
      svg("text", { x: frame.left - 5, y: y(value) + 4, "text-anchor": "end" }, number(value)),
    ]),
    areas,
    bars.map((one) => {
      const d = read(one).map((value, i) => (value > 0 ? `M${frame.x(days[i])} ${frame.bottom}V${y(value)}` : ""));
      return svg("path", { d: d.join(""), stroke: one.colour, "stroke-width": clamp(0.8 * frame.dayWidth, 1.5, 8) });
    }),
    lines.map((one) => line(read(one), one.colour)),
    pinned && line(pinned, "#1d2a24", { "stroke-dasharray": "5 4", "data-pinned": "" }),
    frame.title(chart.label),
  );
}

/** A strip for each stress, which fills from the bottom as the stress goes from 0 to 1. */
function stripChart(viewer, chart, width, height) {
  const frame = new TimeFrame(viewer, width, height, 24), row = frame.bottom / Math.max(chart.strips.length, 1);
  const strips = chart.strips.map((one, i) => {
    const floor = (i + 1) * row - 1, tall = row - 3;
    const tops = frame.days.map((day) => point(frame.x(day), floor - tall * clamp(valueOn(one.values, day), 0, 1)));
    return [
      svg("rect", { x: frame.left, y: floor - tall, width: frame.right - frame.left, height: tall, fill: "#f1f3ef" }),
      svg("path", { d: `M${frame.left} ${floor}L${tops.join("L")}V${floor}Z`, fill: one.colour, opacity: 0.75 }),
      svg("text", { x: frame.left + 4, y: floor - tall / 2 + 4, class: "ph-haloed" }, one.name),
    ];
  });
  return frame.draw(chart.label, strips, frame.title(chart.label));
}

const chartKeys = ({ stacks = [], lines = [], bars = [] }) =>
  keys([...stacks, ...lines, ...bars].filter((one) => one.name).map((one) => [one.name, one.colour]));

class CropCharts {
  constructor(viewer) {
    this.viewer = viewer;
    this.element = html("section", { class: "ph-charts", "aria-label": "The crop through the season" });
  }

  draw() {
    const { run, pinned } = this.viewer;
    const holders = run.charts.map(() => html("div"));
    const cards = run.charts.map((chart, i) => {
      const pin = pinned && !chart.strips && html("span", {}, "╍ pinned");
      const legend = html("div", { class: "ph-legend" }, chartKeys(chart), pin);
      return html("div", { class: "ph-card" }, html("h2", {}, chart.title), holders[i], legend);
    });
    refill(this.element, cards);
    const width = holders[0].clientWidth;
    this.frames = run.charts.map((chart, i) => {
      const draw = chart.strips ? stripChart : amountChart;
      const frame = draw(this.viewer, chart, width, chart.strips ? 200 : 180, pinned?.charts[i]);
      holders[i].append(frame.element);
      return frame;
    });
  }
}
