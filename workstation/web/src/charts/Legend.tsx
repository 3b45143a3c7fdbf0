import type { Ink } from "./painter";

const SWATCHES = {
  line: <path d="M1 7h16" stroke-width="2.25" />,
  thin: <path d="M1 7h16" stroke-width="1.25" />,
  wide: <path d="M1 7h16" stroke-width="6" opacity=".4" />,
  dashed: <path d="M1 7h16" stroke-width="1.5" stroke-dasharray="4 3" />,
  area: (
    <rect y="1" width="18" height="12" rx="2" stroke="none" fill="currentColor" opacity=".24" />
  ),
  band: (
    <rect y="1" width="18" height="12" rx="2" stroke="none" fill="currentColor" opacity=".14" />
  ),
  ring: <circle cx="9" cy="7" r="4.5" stroke-width="2" />,
  cross: <path d="M5 3l8 8M13 3l-8 8" stroke-width="2" />,
};

export interface Key {
  label: string;
  ink: Ink;
  style: keyof typeof SWATCHES;
}

export function Legend({ keys }: { keys: Key[] }) {
  return (
    <ul class="legend">
      {keys.map(({ label, ink, style }) => (
        <li key={label}>
          <svg
            width="18"
            height="14"
            fill="none"
            stroke="currentColor"
            style={{ color: `var(--plot-${ink})` }}
            aria-hidden="true"
          >
            {SWATCHES[style]}
          </svg>
          {label}
        </li>
      ))}
    </ul>
  );
}
