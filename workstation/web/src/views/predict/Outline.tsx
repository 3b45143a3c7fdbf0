import type { Drawing } from "../../api/predict_types";
import { onLathe } from "../../state/lathe";
import { units } from "../../state/units";
import { segmentTops, type Blow } from "./blows";
import { words } from "./wording";

const HAMMER = "M-39 -8h26l13 5v6l-13 5h-26z";

/** Pixels to the millimetre that fit the assembly into a box, and its half-width at a height. */
function scalesOf(drawing: Drawing, longest: number, widest: number) {
  const { outline } = drawing;
  const thickest = Math.max(...outline.flatMap((one) => [one.diameter_mm, one.upper_diameter_mm]));
  const scale = Math.min(longest / drawing.length_mm, widest / thickest);
  const tops = segmentTops(drawing);
  const radius = (mm: number) => {
    const index = tops.findIndex((top) => top >= mm);
    const segment = outline[index];
    if (!segment) {
      return (scale * thickest) / 2;
    }
    const below = ((tops[index] ?? 0) - mm) / segment.length_mm;
    return (scale * (below * segment.diameter_mm + (1 - below) * segment.upper_diameter_mm)) / 2;
  };
  return { scale, radius };
}

/** Upright, with the tip at the origin. */
function Parts({
  drawing,
  scale,
  transform,
}: {
  drawing: Drawing;
  scale: number;
  transform: string;
}) {
  const tops = segmentTops(drawing);
  return (
    <g transform={transform}>
      {drawing.outline.map(({ part, length_mm, diameter_mm, upper_diameter_mm }, index) => {
        const top = -scale * (tops[index] ?? 0);
        const [low, high] = [(scale * diameter_mm) / 2, (scale * upper_diameter_mm) / 2];
        const path = `M${-low} ${top + scale * length_mm}H${low}L${high} ${top}H${-high}z`;
        return <path key={index} class={`diagram-part ${part}`} d={path} />;
      })}
    </g>
  );
}

interface ViewProps {
  drawing: Drawing;
  /** The heights that are written beside it. */
  marks: number[];
  pickupMm?: number;
  next?: Blow;
  label: string;
}

function InSpindle({ drawing, marks, pickupMm, next, label }: ViewProps) {
  const [AXIS, TIP] = [170, 278];
  const { scale, radius } = scalesOf(drawing, 244, 130);
  const y = (mm: number) => TIP - scale * mm;
  const face = y(drawing.length_mm);
  return (
    <svg
      class="diagram outline"
      viewBox={`0 ${face - 32} 340 ${TIP - face + 50}`}
      role="img"
      aria-label={label}
    >
      <path class="diagram-ghost" d={`M${AXIS - 80} ${face - 30}v30h160v-30`} />
      <text x={AXIS} y={face - 11} text-anchor="middle">
        Spindle
      </text>
      <Parts {...{ drawing, scale }} transform={`translate(${AXIS} ${TIP})`} />
      {marks.map((mm) => (
        <g key={mm} class={mm === next?.heightMm ? "outline-next" : undefined}>
          <path class="diagram-length" d={`M${AXIS - radius(mm)} ${y(mm)}H256`} />
          <text x="262" y={y(mm) + 5}>
            {units.value.length.text(mm)}
          </text>
        </g>
      ))}
      {pickupMm !== undefined && (
        <g transform={`translate(${AXIS + radius(pickupMm) + 1} ${y(pickupMm) - 6})`}>
          <rect class="diagram-pickup" y="-6" width="12" height="12" rx="2" />
          <text x="18" y={pickupMm > 0 ? 22 : 5}>
            Pickup
          </text>
        </g>
      )}
      {next && (
        <g
          class="outline-next"
          transform={`translate(${AXIS - radius(next.heightMm) - 3} ${y(next.heightMm) - (next.atPickup ? 6 : 0)})`}
        >
          <path class="diagram-exciter" d={HAMMER} />
          <text x="-46" y="5" text-anchor="end">
            Strike
          </text>
        </g>
      )}
    </svg>
  );
}

function InTurret({ drawing, marks, pickupMm, next, label }: ViewProps) {
  const [AXIS, FACE] = [106, 280];
  const { scale, radius } = scalesOf(drawing, 236, 96);
  const x = (mm: number) => FACE - scale * (drawing.length_mm - mm);
  const besideInsert = (mm: number) => Math.max(x(mm), x(0) + 20);
  return (
    <svg class="diagram outline" viewBox="0 0 340 216" role="img" aria-label={label}>
      <path class="diagram-ghost" d={`M${FACE + 58} ${AXIS - 56}h-58v112h58`} />
      <text x={FACE + 31} y={AXIS + 5} text-anchor="middle">
        Turret
      </text>
      <Parts {...{ drawing, scale }} transform={`translate(${x(0)} ${AXIS}) rotate(90)`} />
      <path class="diagram-insert" d={`M${x(0) - 3} ${AXIS - radius(0) - 2}h14v7h-12z`} />
      {marks.map((mm, index) => (
        <g key={mm} class={mm === next?.heightMm ? "outline-next" : undefined}>
          <path
            class="diagram-length"
            d={`M${x(mm)} ${AXIS + radius(mm)}V${index % 2 ? 20 : 42}`}
          />
          <text
            x={x(mm) + (index % 2 ? 0 : -4)}
            y={index % 2 ? 15 : 38}
            text-anchor={index % 2 ? "middle" : "end"}
          >
            {units.value.length.text(mm)}
          </text>
        </g>
      ))}
      {pickupMm !== undefined && (
        <g transform={`translate(${besideInsert(pickupMm)} ${AXIS - radius(pickupMm) - 13})`}>
          <rect class="diagram-pickup" x="-6" width="12" height="12" rx="2" />
          <text x="6" y="-7" text-anchor="end">
            Pickup
          </text>
        </g>
      )}
      {next && (
        <g
          class="outline-next"
          transform={`translate(${besideInsert(next.heightMm)} ${AXIS + radius(next.heightMm) + 3})`}
        >
          <path class="diagram-exciter" d={HAMMER} transform="rotate(-90)" />
          <text y="58" text-anchor="middle">
            Strike
          </text>
        </g>
      )}
    </svg>
  );
}

interface OutlineProps {
  drawing: Drawing;
  /** The blows of one direction, the one at the pickup first. */
  blows?: Blow[];
  /** Where the hammer is drawn. */
  next?: Blow;
}

/** The assembly from the side and to scale, as it stands in its machine. */
export function Outline({ drawing, blows = [], next }: OutlineProps) {
  const { length } = units.value;
  const { tip, above } = words.value;
  const marks =
    blows.length > 0
      ? blows.map(({ heightMm }) => heightMm).filter((mm) => mm > 0)
      : [...new Set([drawing.overhang_mm, drawing.length_mm])];
  const label = next
    ? `The hammer strikes ${length.text(next.heightMm)} ${above}, and the pickup stays at ${tip}.`
    : `The assembly is ${length.text(drawing.length_mm)} long.`;
  const View = onLathe.value ? InTurret : InSpindle;
  return <View {...{ drawing, marks, next, label }} pickupMm={blows[0]?.heightMm} />;
}
