/** Plots on logarithmic scales, as SVG that reads well on a light page and on a dark one. */

export interface Line {
  readonly label: string;
  readonly points: readonly (readonly [x: number, y: number])[];
}

export interface BarGroup {
  readonly label: string;
  /** A bar without a value shows only its note. */
  readonly bars: readonly { label: string; value: number | undefined; note: string }[];
}

export interface Axis {
  readonly label: string;
  readonly format: (value: number) => string;
}

const WIDTH = 760;
/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];

/** Maps the whole decades that cover `values` onto the pixels from `start` to `end`. */
class LogScale {
  readonly ticks: number[] = [];
  private readonly low: number;
  private readonly high: number;

  constructor(
    values: readonly number[],
    private readonly start: number,
    private readonly end: number,
  ) {
    this.low = Math.floor(Math.log10(Math.min(...values)));
    this.high = Math.max(this.low + 1, Math.ceil(Math.log10(Math.max(...values))));
    for (let power = this.low; power <= this.high; power++) this.ticks.push(10 ** power);
  }

  at(value: number): number {
    const share = (Math.log10(value) - this.low) / (this.high - this.low);
    return Math.round(this.start + share * (this.end - this.start));
  }
}

export function linePlot(title: string, x: Axis, y: Axis, lines: readonly Line[]): string {
  const [left, right, top, bottom] = [84, 500, 50, 350];
  const points = lines.flatMap((line) => line.points);
  const xs = new LogScale(
    points.map((point) => point[0]),
    left,
    right,
  );
  const ys = new LogScale(
    points.map((point) => point[1]),
    bottom,
    top,
  );

  const drawLine = ({ label, points }: Line, index: number): string[] => {
    const colour = COLOURS[index % COLOURS.length];
    // Dashes keep a line visible when it lies on top of the one before it.
    const stroke = `stroke="${colour}" stroke-width="2"${index % 2 ? ' stroke-dasharray="6 4"' : ""}`;
    const pixels = points.map((point) => [xs.at(point[0]), ys.at(point[1])]);
    const legendY = top + 8 + 24 * index;
    return [
      `<polyline points="${pixels.join(" ")}" fill="none" ${stroke}/>`,
      ...pixels.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}"/>`),
      `<path d="M${right + 20} ${legendY}h26" ${stroke}/>`,
      text(right + 54, legendY + 4, label),
    ];
  };

  return svg(title, bottom + 56, [
    ...xs.ticks.flatMap((tick) => [
      grid(`M${xs.at(tick)} ${top}V${bottom}`),
      text(xs.at(tick), bottom + 18, x.format(tick), "middle"),
    ]),
    ...ys.ticks.flatMap((tick) => [
      grid(`M${left} ${ys.at(tick)}H${right}`),
      text(left - 8, ys.at(tick) + 4, y.format(tick), "end"),
    ]),
    text((left + right) / 2, bottom + 42, x.label, "middle"),
    `<g transform="rotate(-90)">${text(-(top + bottom) / 2, 18, y.label, "middle")}</g>`,
    ...lines.flatMap(drawLine),
  ]);
}

export function barPlot(title: string, axis: Axis, groups: readonly BarGroup[]): string {
  const [left, right, rowHeight] = [100, 620, 16];
  const values = groups.flatMap((group) => group.bars.flatMap((bar) => bar.value ?? []));
  const scale = new LogScale(values, left, right);
  const parts: string[] = [];
  let y = 40;
  for (const { label, bars } of groups) {
    parts.push(`<g font-weight="bold">${text(16, y + 16, label)}</g>`);
    y += 24;
    for (const tick of scale.ticks) {
      parts.push(grid(`M${scale.at(tick)} ${y}v${rowHeight * bars.length}`));
    }
    for (const [index, { label, value, note }] of bars.entries()) {
      const end = value === undefined ? left : scale.at(value);
      const fill = COLOURS[index % COLOURS.length];
      parts.push(
        text(left - 8, y + 12, label, "end"),
        `<rect x="${left}" y="${y + 2}" width="${end - left}" height="12" fill="${fill}"/>`,
        text(end + 6, y + 12, note),
      );
      y += rowHeight;
    }
  }
  return svg(title, y + 54, [
    ...parts,
    ...scale.ticks.map((tick) => text(scale.at(tick), y + 18, axis.format(tick), "middle")),
    text((left + right) / 2, y + 40, axis.label, "middle"),
  ]);
}

function svg(title: string, height: number, parts: readonly string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}"`,
    ` role="img" font-family="system-ui, sans-serif" font-size="12" fill="#222">`,
    `<title>${escape(title)}</title>`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    `<g font-size="15" font-weight="bold">${text(16, 26, title)}</g>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}

function grid(path: string): string {
  return `<path d="${path}" stroke="#e2e2e2"/>`;
}

function text(x: number, y: number, content: string, anchor = "start"): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escape(content)}</text>`;
}

function escape(content: string): string {
  return content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}
