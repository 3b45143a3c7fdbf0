import uPlot from "uplot";

export type Ink = "primary" | "secondary" | "good" | "bad" | "muted" | "text" | "paper" | "grid";
export type Point = readonly [x: number, y: number];

/** Pixels by which a pin stands off the point that it marks. */
export const PIN_OFFSET = 18;

/** The present theme's colour, as #rrggbb. */
export function colour(ink: Ink): string {
  const value = getComputedStyle(document.documentElement).getPropertyValue(`--plot-${ink}`).trim();
  return value.length === 4 ? value.replace(/\w/g, "$&$&") : value;
}

export function faded(ink: Ink, opacity: number): string {
  const alpha = Math.round(255 * opacity).toString(16);
  return colour(ink) + alpha.padStart(2, "0");
}

/** Draws on a chart: positions are in the data's units, sizes in CSS pixels. */
export class Painter {
  private readonly pen: CanvasRenderingContext2D;
  private readonly left: number;
  private readonly top: number;
  private readonly width: number;
  private readonly height: number;

  private constructor(private readonly plot: uPlot) {
    this.pen = plot.ctx;
    this.left = plot.bbox.left / uPlot.pxRatio;
    this.top = plot.bbox.top / uPlot.pxRatio;
    this.width = plot.bbox.width / uPlot.pxRatio;
    this.height = plot.bbox.height / uPlot.pxRatio;
  }

  static paint(plot: uPlot, draw: ((painter: Painter) => void) | undefined) {
    const painter = new Painter(plot);
    const { pen } = painter;
    pen.save();
    pen.scale(uPlot.pxRatio, uPlot.pxRatio);
    pen.translate(painter.left, painter.top);
    pen.lineJoin = pen.lineCap = "round";
    pen.textBaseline = "middle";
    draw?.(painter);
    pen.restore();
  }

  private x(value: number): number {
    return Math.min(this.width, Math.max(0, this.plot.valToPos(value, "x")));
  }

  private y(value: number): number {
    return Math.min(this.height, Math.max(0, this.plot.valToPos(value, "y")));
  }

  private shows(x: number): boolean {
    const position = this.plot.valToPos(x, "x");
    return position >= -0.5 && position <= this.width + 0.5;
  }

  private stroke(ink: Ink, width: number, dash: number[] = []) {
    this.pen.strokeStyle = colour(ink);
    this.pen.lineWidth = width;
    this.pen.setLineDash(dash);
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  /** With a halo, so that it can be read over lines. */
  private label(text: string, x: number, y: number, align: CanvasTextAlign, ink: Ink = "text") {
    this.pen.font = "500 12px Inter, sans-serif";
    this.pen.textAlign = align;
    this.pen.strokeStyle = faded("paper", 0.5);
    this.pen.lineWidth = 3;
    this.pen.strokeText(text, x, y);
    this.pen.fillStyle = colour(ink);
    this.pen.fillText(text, x, y);
  }

  area(outline: Point[], fill: string) {
    this.pen.beginPath();
    for (const [x, y] of outline) {
      this.pen.lineTo(this.x(x), this.y(y));
    }
    this.pen.fillStyle = fill;
    this.pen.fill();
  }

  line(points: Point[], ink: Ink) {
    this.pen.beginPath();
    for (const [x, y] of points) {
      this.pen.lineTo(this.x(x), this.y(y));
    }
    this.stroke(ink, 1);
  }

  /** Greys out the stretch between two x values, which may be infinite. */
  shade(from: number, to: number) {
    const left = from === -Infinity ? 0 : this.x(from);
    const right = to === Infinity ? this.width : this.x(to);
    this.pen.fillStyle = faded("muted", 0.16);
    this.pen.fillRect(left, 0, Math.max(0, right - left), this.height);
  }

  level(y: number, text: string, ink: Ink) {
    this.pen.beginPath();
    this.pen.moveTo(0, this.y(y));
    this.pen.lineTo(this.width, this.y(y));
    this.stroke(ink, 1.25, [5, 5]);
    const below = this.y(y) < this.height - 18;
    this.label(text, 10, this.y(y) + (below ? 11 : -11), "left");
  }

  upright(x: number, text: string, ink: Ink) {
    if (!this.shows(x)) {
      return;
    }
    this.pen.beginPath();
    this.pen.moveTo(this.x(x), 0);
    this.pen.lineTo(this.x(x), this.height);
    this.stroke(ink, 1, [2, 4]);
    const atTheEdge = this.x(x) > this.width - 30;
    this.label(text, atTheEdge ? this.width : this.x(x), -8, atTheEdge ? "right" : "center");
  }

  /** A filled disc with a short text in it, `drop` pixels below the point. */
  pin([x, y]: Point, text: string, ink: Ink, drop: number) {
    if (!this.shows(x)) {
      return;
    }
    const middle = Math.min(this.y(y) + drop, this.height - 4);
    this.pen.beginPath();
    this.pen.arc(this.x(x), middle, 10.5, 0, 2 * Math.PI);
    this.stroke("paper", 3);
    this.pen.fillStyle = colour(ink);
    this.pen.fill();
    this.pen.font = "650 12px Inter, sans-serif";
    this.pen.textAlign = "center";
    this.pen.fillStyle = colour("paper");
    this.pen.fillText(text, this.x(x), middle + 0.5);
  }

  mark([x, y]: Point, shape: "ring" | "cross", ink: Ink, radius = 6) {
    if (!this.shows(x)) {
      return;
    }
    this.pen.beginPath();
    if (shape === "ring") {
      this.pen.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    } else {
      for (const lean of [radius, -radius]) {
        this.pen.moveTo(this.x(x) - radius, this.y(y) - lean);
        this.pen.lineTo(this.x(x) + radius, this.y(y) + lean);
      }
    }
    this.stroke("paper", 5);
    this.stroke(ink, 2.25);
  }
}
