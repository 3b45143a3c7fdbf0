import type { FittedCurve, Parts } from "../../api/types";
import { Chart } from "../../charts/Chart";
import type { Painter } from "../../charts/painter";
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

/** The fit over the measurement. The lower panel, where the modes peak, carries their pins. */
export function FitCharts({ curve, presentation, modes, onAdd, onRemove }: FitChartsProps) {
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
        const paint = (painter: Painter) =>
          pinned.forEach((mode) => painter.pin(pinOf(mode), String(mode.number), "primary"));
        return (
          <Chart
            key={panel.title}
            {...panel}
            xLabel={index === 1 ? "Frequency, Hz" : undefined}
            x={hertz}
            traces={[
              {
                label: index ? "" : "Measured",
                values: values(curve),
                ink: "muted",
                style: "thin",
              },
              { label: index ? "" : "Fitted", values: fitted, ink: "primary", style: "line" },
            ]}
            over={paint}
            onPick={([hz], pixelsTo) => {
              const distances = pinned.map((mode) => pixelsTo(pinOf(mode)));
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
