import type { FittedCurve, Parts } from "../../api/types";
import { Chart, type Range } from "../../charts/Chart";
import { PIN_OFFSET, type Painter } from "../../charts/painter";
import { magnitudes, nearest, phases } from "../../charts/parts";
import { units } from "../../state/units";
import { Nyquist, type Marked } from "./Nyquist";

export const PRESENTATIONS = {
  parts: "Real, imaginary",
  polar: "Magnitude, phase",
  nyquist: "Nyquist",
};

interface FitChartsProps {
  curve: FittedCurve;
  presentation: keyof typeof PRESENTATIONS;
  modes: Marked[];
  /** Null: the stretch that holds the modes. */
  range: Range | null;
  onZoom: (range: Range) => unknown;
  onAdd: (hz: number) => unknown;
  onRemove: (mode: Marked) => unknown;
}

interface Panel {
  title: string;
  unit: string;
  values: (parts: Parts) => number[];
  logarithmic?: boolean;
}

function panelsOf(presentation: "parts" | "polar"): Panel[] {
  const { compliance } = units.value;
  const unit = compliance.symbol;
  const shown = (values: number[]) => values.map((value) => compliance.shown(value));
  return presentation === "parts"
    ? [
        { title: "Real part", unit, values: (parts) => shown(parts.real_m_per_n) },
        { title: "Imaginary part", unit, values: (parts) => shown(parts.imag_m_per_n) },
      ]
    : [
        { title: "Phase", unit: "degrees", values: phases },
        {
          title: "Magnitude",
          unit,
          values: (parts) => shown(magnitudes(parts)),
          logarithmic: true,
        },
      ];
}

function rangeOf({ curve, modes, range }: FitChartsProps): Range {
  const [low = 0, high = 1] = [curve.frequency_hz[0], curve.frequency_hz.at(-1)];
  const top = 1.4 * Math.max(...modes.map(({ hz }) => hz));
  const [from, to] = range ?? [low, top > low ? top : high];
  return [Math.max(low, from), Math.min(high, to)];
}

/** The fit over the measurement. A pin in the lower panel stands at each mode's frequency. */
export function FitCharts(props: FitChartsProps) {
  const { curve, presentation, modes, onAdd, onRemove, onZoom } = props;
  if (presentation === "nyquist") {
    return <Nyquist curve={curve} modes={modes} />;
  }
  const hertz = curve.frequency_hz;
  return (
    <>
      {panelsOf(presentation).map(({ values, ...panel }, index) => {
        const fitted = values(curve.fitted);
        const pinned = index === 1 ? modes : [];
        const pinOf = ({ hz }: Marked) => [hz, fitted[nearest(hertz, hz)] ?? 0] as const;
        const drop = presentation === "parts" ? PIN_OFFSET : -PIN_OFFSET;
        const paint = (painter: Painter) =>
          pinned.forEach((mode) => painter.pin(pinOf(mode), String(mode.number), "primary", drop));
        return (
          <Chart
            key={panel.title}
            {...panel}
            xLabel={index === 1 ? "Frequency, Hz" : undefined}
            x={hertz}
            xRange={rangeOf(props)}
            margin={index === 1 ? 0.22 : undefined}
            traces={[
              {
                label: index ? "" : "Measured",
                values: values(curve),
                ink: "muted",
                style: "wide",
              },
              { label: index ? "" : "Fitted", values: fitted, ink: "primary", style: "line" },
            ]}
            over={paint}
            onZoom={onZoom}
            onPick={([hz], pixelsTo) => {
              const distances = pinned.map((mode) => pixelsTo(pinOf(mode), drop));
              const closest = nearest(distances, 0);
              const hit = (distances[closest] ?? Infinity) < 14 ? pinned[closest] : undefined;
              return hit ? onRemove(hit) : onAdd(hz);
            }}
          />
        );
      })}
    </>
  );
}
