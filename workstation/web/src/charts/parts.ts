import type { Parts } from "../api/types";

export function magnitudes({ real_m_per_n: real, imag_m_per_n: imag }: Parts): number[] {
  return real.map((value, line) => Math.hypot(value, imag[line] ?? 0));
}

/** From -270° to 90°, so that a driving point's 0° to -180° never meets the wrap. */
export function phases({ real_m_per_n: real, imag_m_per_n: imag }: Parts): number[] {
  return real.map((value, line) => {
    const degrees = (Math.atan2(imag[line] ?? 0, value) * 180) / Math.PI;
    return degrees > 90 ? degrees - 360 : degrees;
  });
}

/** The index of the value nearest to `wanted`; -1 if there is none. */
export function nearest(values: number[], wanted: number): number {
  const distances = values.map((value) => Math.abs(value - wanted));
  return distances.indexOf(distances.reduce((a, b) => Math.min(a, b), Infinity));
}
