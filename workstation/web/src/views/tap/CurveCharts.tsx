import type { Curve, HitReport } from "../../api/types";
import { Chart } from "../../charts/Chart";
import { magnitudes } from "../../charts/parts";
import { units } from "../../state/units";

const NO_LINES = [0, 5000];

export function ComplianceChart({ curve, title }: { curve: Curve | null; title?: string }) {
  const { compliance } = units.value;
  const values = curve ? magnitudes(curve).map((value) => compliance.shown(value)) : [null, null];
  return (
    <Chart
      title={title ?? "Compliance"}
      unit={compliance.symbol + (curve?.window_decay_per_s ? ", peaks lowered by a window" : "")}
      xLabel="Frequency, Hz"
      x={curve?.frequency_hz ?? NO_LINES}
      traces={[{ label: "", values, ink: "primary", style: "line", filled: true }]}
    />
  );
}

export function CoherenceChart({ curve }: { curve: Curve | null }) {
  const x = curve?.frequency_hz ?? NO_LINES;
  const values = curve?.coherence.length ? curve.coherence : x.map(() => null);
  return (
    <Chart
      title="Coherence"
      unit="1 means the hits agree"
      xLabel="Frequency, Hz"
      x={x}
      yRange={[0, 1.02]}
      traces={[{ label: "", values, ink: "good", style: "thin" }]}
    />
  );
}

export function PulseChart({ hit }: { hit: HitReport | null }) {
  const { force } = units.value;
  const pulse = hit?.pulse.time_s.length ? hit.pulse : null;
  const values = pulse?.force_n.map((value) => force.shown(value)) ?? [null, null];
  const ink = hit?.accepted === false ? "bad" : "primary";
  return (
    <Chart
      title="Force pulse"
      unit={force.symbol}
      xLabel="Time, ms"
      x={pulse?.time_s.map((time) => 1e3 * time) ?? [-1, 1]}
      traces={[{ label: "", values, ink, style: "line", filled: true }]}
    />
  );
}
