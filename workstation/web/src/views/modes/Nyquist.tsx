import type { FittedCurve, Parts } from "../../api/types";
import { Legend } from "../../charts/Legend";
import { nearest } from "../../charts/parts";
import { significant, units } from "../../state/units";

const SIZE = 520;

export interface Marked {
  number: number;
  hz: number;
}

/** Round values that split a span into about five. */
function ticksOf(low: number, span: number): number[] {
  const decade = 10 ** Math.floor(Math.log10(span / 5));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= span / 6) ?? 10);
  const first = Math.ceil(low / step);
  const count = Math.floor((low + span) / step) - first + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

/** The imaginary part against the real, on equal scales, so that each mode is a circle. */
export function Nyquist({ curve, modes }: { curve: FittedCurve; modes: Marked[] }) {
  const { compliance } = units.value;
  const extent = (values: number[]) => [Math.min(0, ...values), Math.max(0, ...values)] as const;
  const [left, right] = extent(curve.real_m_per_n.map((value) => compliance.shown(value)));
  const [bottom, top] = extent(curve.imag_m_per_n.map((value) => compliance.shown(value)));
  const span = 1.12 * Math.max(right - left, top - bottom) || 1;
  const [x0, y0] = [(left + right - span) / 2, (bottom + top - span) / 2];
  const x = (value: number) => (SIZE * (value - x0)) / span;
  const y = (value: number) => SIZE * (1 - (value - y0) / span);
  const at = (parts: Parts, line: number) => [
    x(compliance.shown(parts.real_m_per_n[line] ?? 0)),
    y(compliance.shown(parts.imag_m_per_n[line] ?? 0)),
  ];
  const path = (parts: Parts) => curve.frequency_hz.map((_, line) => at(parts, line)).join(" ");
  const label = (tick: number) => (tick === 0 ? "0" : significant(tick, 2));
  return (
    <figure class="chart nyquist" aria-label="Nyquist plot">
      <figcaption>
        <span>
          <strong>Imaginary against real part</strong>&ensp;{compliance.symbol}
        </span>
        <Legend
          keys={[
            { label: "Measured", ink: "muted", style: "wide" },
            { label: "Fitted", ink: "primary", style: "line" },
          ]}
        />
      </figcaption>
      <div class="chart-area">
        <svg viewBox={`-56 -10 ${SIZE + 80} ${SIZE + 40}`} width="100%" height="100%">
          {ticksOf(x0, span).map((tick) => (
            <g key={tick} transform={`translate(${x(tick)} 0)`}>
              <path class={tick === 0 ? "zero" : "grid"} d={`M0 0V${SIZE}`} />
              <text y={SIZE + 20} text-anchor="middle">
                {label(tick)}
              </text>
            </g>
          ))}
          {ticksOf(y0, span).map((tick) => (
            <g key={tick} transform={`translate(0 ${y(tick)})`}>
              <path class={tick === 0 ? "zero" : "grid"} d={`M0 0H${SIZE}`} />
              <text x="-8" y="4" text-anchor="end">
                {label(tick)}
              </text>
            </g>
          ))}
          <polyline class="measured-line" points={path(curve)} />
          <polyline class="fitted-line" points={path(curve.fitted)} />
          {modes.map(({ number, hz }) => (
            <g
              key={number}
              class="mode-pin"
              transform={`translate(${at(curve.fitted, nearest(curve.frequency_hz, hz)).join()})`}
            >
              <circle r="11" />
              <text y="4.5" text-anchor="middle">
                {number}
              </text>
            </g>
          ))}
        </svg>
      </div>
    </figure>
  );
}
