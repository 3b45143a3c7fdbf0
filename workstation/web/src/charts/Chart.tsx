import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { theme } from "../state/preferences";
import { fixed } from "../state/units";
import { Legend, type Key } from "./Legend";
import { colour, faded, Painter, type Ink, type Point } from "./painter";

export interface Trace {
  /** Empty: not in the legend. */
  label: string;
  values: (number | null)[];
  ink: Ink;
  style: "line" | "thin" | "dashed" | "wide";
  filled?: boolean;
}

export type Range = [low: number, high: number];

export interface ChartProps {
  title: string;
  unit: string;
  /** Under the axis; left out where charts are stacked over a shared one. */
  xLabel?: string;
  x: number[];
  traces: Trace[];
  xRange?: Range;
  yRange?: Range;
  /** Room above and below the traces, as a share of their span, where no `yRange` is given. */
  margin?: number;
  logarithmic?: boolean;
  /** Legend entries for what `under` and `over` draw. */
  keys?: Key[];
  under?: (painter: Painter) => void;
  over?: (painter: Painter) => void;
  /** The pointer's place, or null once it has left. */
  onPoint?: (point: Point | null) => void;
  /** The stretch that was dragged over. */
  onZoom?: (range: Range) => unknown;
  /** `pixelsTo` tells how far the click was from a point, moved down by `drop` pixels. */
  onPick?: (point: Point, pixelsTo: (other: Point, drop: number) => number) => unknown;
}

const DRAG_PIXELS = 10;

function tickLabels(ticks: number[], step: number): string[] {
  const decimals = (String(Number(step.toPrecision(3))).split(".")[1] ?? "").length;
  return ticks.map((tick) => fixed(tick, decimals));
}

function axis(more: uPlot.Axis): uPlot.Axis {
  return {
    font: "12px Inter, sans-serif",
    stroke: getComputedStyle(document.documentElement).getPropertyValue("--quiet"),
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { show: false },
    gap: 6,
    values: (_plot, ticks, _axis, _space, step) => tickLabels(ticks, step),
    ...more,
  };
}

const DECADES: uPlot.Axis = {
  splits: (_plot, _axis, low, high) => {
    const first = Math.ceil(Math.log10(low));
    const count = Math.floor(Math.log10(high)) - first + 1;
    return Array.from({ length: Math.min(count, 30) }, (_, i) => 10 ** (first + i));
  },
  filter: (_plot, ticks) => ticks,
  values: (_plot, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(1)))),
};

function series({ ink, style, filled }: Trace): uPlot.Series {
  return {
    stroke: style === "wide" ? faded(ink, 0.4) : colour(ink),
    width: { line: 2, thin: 1.25, dashed: 1.5, wide: 6 }[style],
    pxAlign: 0,
    dash: style === "dashed" ? [6, 5] : undefined,
    fill: filled ? faded(ink, 0.12) : undefined,
    points: { show: false },
  };
}

function options(latest: { current: ChartProps }): Omit<uPlot.Options, "width" | "height"> {
  const { traces, logarithmic, margin = 0.08 } = latest.current;
  const automatic = (low: number | null, high: number | null): uPlot.Range.MinMax => {
    if (low === null || high === null) {
      return logarithmic ? [0.01, 1] : [0, 1];
    }
    return logarithmic
      ? [low / 1.3, high * (high / low) ** margin]
      : uPlot.rangeNum(low, high, margin, true);
  };
  return {
    padding: [16, 18, 0, 0],
    legend: { show: false },
    cursor: {
      y: false,
      x: Boolean(latest.current.onPoint ?? latest.current.onPick),
      points: { show: false },
      drag: { x: Boolean(latest.current.onZoom), y: false, setScale: false, dist: DRAG_PIXELS },
    },
    scales: {
      x: { time: false, range: (_plot, low, high) => latest.current.xRange ?? [low, high] },
      y: {
        distr: logarithmic ? 3 : 1,
        range: (_plot, low, high) => latest.current.yRange ?? automatic(low, high),
      },
    },
    axes: [
      axis({ size: 24, space: 72 }),
      axis({ size: 48, space: 32, ...(logarithmic && DECADES) }),
    ],
    series: [{}, ...traces.map(series)],
    hooks: {
      setSelect: [(plot) => plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false)],
      drawAxes: [(plot) => Painter.paint(plot, latest.current.under)],
      draw: [(plot) => Painter.paint(plot, latest.current.over)],
    },
  };
}

function followPointer(plot: uPlot, latest: { current: ChartProps }) {
  const at = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = plot.over.getBoundingClientRect();
    return [plot.posToVal(clientX - left, "x"), plot.posToVal(clientY - top, "y")];
  };
  plot.over.addEventListener("pointermove", (event) => latest.current.onPoint?.(at(event)));
  plot.over.addEventListener("pointerleave", () => latest.current.onPoint?.(null));
  let pressed: Point | null = null;
  plot.over.addEventListener("pointerdown", (event) => {
    pressed = event.button === 0 ? at(event) : null;
    plot.over.setPointerCapture(event.pointerId);
  });
  plot.over.addEventListener("pointerup", (event) => {
    const [x, y] = at(event);
    const along = (scale: string, a: number, b: number) =>
      plot.valToPos(a, scale) - plot.valToPos(b, scale);
    const pixelsTo = (other: Point, drop = 0) =>
      Math.hypot(along("x", x, other[0]), along("y", y, other[1]) - drop);
    if (pressed && pixelsTo(pressed) < DRAG_PIXELS) {
      latest.current.onPick?.([x, y], pixelsTo);
    } else if (pressed && Math.abs(along("x", x, pressed[0])) >= DRAG_PIXELS) {
      latest.current.onZoom?.([Math.min(x, pressed[0]), Math.max(x, pressed[0])]);
    }
    pressed = null;
  });
}

function dataOf({ x, traces }: ChartProps): uPlot.AlignedData {
  return [x, ...traces.map((trace) => trace.values)];
}

/** Lines over a shared x axis, as large as the layout allows. */
export function Chart(props: ChartProps) {
  const area = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  const look = [theme.value, props.logarithmic, ...props.traces.map((t) => t.ink + t.style)].join();

  useLayoutEffect(() => {
    const element = area.current;
    if (!element) {
      return undefined;
    }
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const made = new uPlot({ ...options(latest), ...size() }, dataOf(latest.current), element);
    followPointer(made, latest);
    const observer = new ResizeObserver(() => made.setSize(size()));
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [look]);

  // After the paint, so that a chart never holds up the words beside it.
  useEffect(() => plot.current?.setData(dataOf(props)));

  return (
    <figure class="chart" aria-label={props.title}>
      <figcaption>
        <span>
          <strong>{props.title}</strong>
          {props.unit && `\u2002${props.unit}`}
        </span>
        <Legend keys={[...props.traces.filter((trace) => trace.label), ...(props.keys ?? [])]} />
      </figcaption>
      <div class={props.onPick ? "chart-area pickable" : "chart-area"} ref={area} />
      {props.xLabel && <div class="chart-foot">{props.xLabel}</div>}
    </figure>
  );
}
