import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../../api/hooks";
import type { Drawing } from "../../api/predict_types";
import { dropped } from "../../state/dropped";
import { axesName, onLathe } from "../../state/lathe";
import { live, release } from "../../state/live";
import { changeTapPlace, tapPlace, unweighedPickup } from "../../state/placement";
import { unitSystem } from "../../state/preferences";
import { inFormTerms, rigForm } from "../../state/rig";
import { configuration, perConfiguration, summary } from "../../state/session";
import { wasAsDrawn } from "../../state/simulation";
import { units } from "../../state/units";
import { Form, NumberField } from "../../ui/fields";
import { FileButton } from "../../ui/FileButton";
import { Icon } from "../../ui/Icon";
import { MassQuestion } from "../../ui/MassQuestion";
import { Card, Failure } from "../../ui/surfaces";
import { FileImport } from "../tap/FileImport";
import { startTapping } from "../tap/Start";
import { StartButtons } from "../tap/StartButtons";
import {
  hasWholeDirection,
  isRoving,
  isSameHeight,
  LEAST_APART_MM,
  plannedBlows,
  proposedHeights,
  tipIsFresh,
  withStruck,
  type Blow,
  type Purpose,
} from "./blows";
import { LiveBlow } from "./LiveBlow";
import { Outline } from "./Outline";
import { bendingAxes, words } from "./wording";

const QUARTER_INCH_MM = 6.35;

/** The heights that the user has typed over the proposed ones, by purpose and place. */
const [typedHeights, changeTypedHeights] = perConfiguration(
  "blows",
  (): Partial<Record<string, number | null>> => ({}),
);

const placeOf = ({ atPickup, heightMm }: Blow) =>
  atPickup ? words.value.tip : units.value.length.text(heightMm);

const nameOf = (blow: Blow) => `${blow.axes} at ${placeOf(blow)}`;

function stepsOf(blow: Blow): string[] {
  const along = axesName(blow.axes);
  if (!blow.atPickup) {
    return [
      `Leave the pickup where it is, along ${along}.`,
      `Mark ${placeOf(blow)} ${words.value.above}. Measure it, as closely as you can.`,
      "Strike the mark, from the same side as before.",
    ];
  }
  return onLathe.value
    ? [
        "Stop the spindle. Lock the turret, and back the tool off the work.",
        `Wax the pickup just behind the insert, along ${along}, and enter how far behind the edge it is.`,
        "Strike opposite the pickup, and never the insert.",
      ]
    : [
        "Stop the spindle, with the slides where they will cut.",
        `Wax the pickup at the tip, along ${along}.`,
        "Strike the tip, opposite the pickup.",
      ];
}

function Heights(props: { drawing: Drawing; purpose: Purpose; heights: number[] }) {
  const { length } = units.value;
  const pickupMm = tapPlace.value.heightMm;
  return (
    <div class="fields" style={{ "--least": "140px" }}>
      <NumberField
        label={`Pickup ${words.value.above}`}
        unit={length}
        placeholder={`At ${words.value.tip}`}
        max={props.drawing.length_mm}
        value={pickupMm}
        onChange={(heightMm) => changeTapPlace({ heightMm })}
      />
      {props.heights.map((mm, index) => (
        <NumberField
          key={index}
          label={index === 0 ? "Second blow" : "Third blow"}
          unit={length}
          min={(pickupMm ?? 0) + LEAST_APART_MM}
          max={props.drawing.length_mm}
          value={mm}
          onChange={(to) => changeTypedHeights({ [`${props.purpose}-${index}`]: to })}
        />
      ))}
    </div>
  );
}

function BlowList(props: { blows: Blow[]; open?: Blow; onChoose: (index: number) => unknown }) {
  const directions = bendingAxes.value.length;
  const style = { "--directions": directions, "--count": props.blows.length / directions };
  return (
    <ol class="blows" aria-label="Blows" style={style}>
      {props.blows.map((blow, index) => (
        <li key={index}>
          <button
            type="button"
            class="button"
            aria-pressed={blow === props.open}
            onClick={() => props.onChoose(index)}
          >
            <span class={blow.done ? "step done" : "step"} aria-hidden="true">
              {blow.done ? <Icon name="check" size={14} /> : index + 1}
            </span>
            {nameOf(blow)}
            {blow.done && <span class="unseen">, done</span>}
          </button>
        </li>
      ))}
    </ol>
  );
}

interface RovingProps {
  drawing: Drawing;
  purpose: Purpose;
  /** What comes of the taps, between blows. */
  children: (blows: Blow[]) => ComponentChildren;
}

/** Guides a hammer up the assembly, direction by direction, while the pickup stays at the tip. */
export function RovingTaps({ drawing, purpose, children }: RovingProps) {
  const asDrawn = rigForm.value.driver === "simulated";
  // A tap of another invented machine does not go with blows on this one.
  const all = summary.value?.tests ?? [];
  const roved = all.some((test) => !wasAsDrawn(test) && isRoving(test));
  const tests = all.filter((test) => !asDrawn || roved || !test.simulated || wasAsDrawn(test));
  const pickupMm = tapPlace.value.heightMm ?? 0;
  const stepMm = unitSystem.value === "inch" ? QUARTER_INCH_MM : 5;
  const heights = withStruck(proposedHeights(drawing, purpose, stepMm), tests, pickupMm).map(
    (mm, index) => typedHeights.value[`${purpose}-${index}`] ?? mm,
  );
  const blows = plannedBlows(tests, bendingAxes.value, pickupMm, heights);
  const [chosen, setChosen] = useState<number | null>(null);
  const action = useAction();
  useEffect(() => setChosen(null), [tests.length]);

  const state = live.value;
  const mine = state.activity === "tap" && state.configuration === configuration.value;
  const along = (blow?: Blow) => blows.filter(({ axes }) => axes === blow?.axes);
  const strike = ({ axes, heightMm }: Blow) =>
    action.run(() => startTapping(axes, { blow_height_mm: heightMm, as_drawn: asDrawn }));
  const struck = blows.find(
    ({ axes, heightMm }) =>
      axes === state.axes && isSameHeight(heightMm, state.heights_mm?.[1] ?? -1),
  );
  if (mine && state.running && struck) {
    // A new tap at the tip begins its direction anew.
    const next = along(struck).find(
      (blow) => blow !== struck && !blow.atPickup && (struck.atPickup || !blow.done),
    );
    return (
      <LiveBlow
        name={nameOf(struck)}
        next={next && { name: nameOf(next), start: () => strike(next) }}
        onLeave={() => release(state.run)}
        error={inFormTerms(action.error)}
      >
        <Outline
          drawing={drawing}
          blows={along(struck)}
          next={state.phase === "done" ? next : struck}
        />
      </LiveBlow>
    );
  }

  const enough = purpose === "shapes" && hasWholeDirection(blows);
  const wanted = chosen === null ? blows.find(({ done }) => !done && !enough) : blows[chosen];
  const open = wanted && (tipIsFresh(tests, wanted.axes, pickupMm) ? wanted : along(wanted)[0]);
  const pickup = unweighedPickup.value;
  if (dropped.value.length > 0) {
    return <FileImport axes={open?.axes ?? ""} blowMm={open?.heightMm} />;
  }
  return (
    <>
      {open && pickup && (
        <MassQuestion key={pickup.name} name={pickup.name} onAnswer={pickup.state} />
      )}
      <Card class="roving">
        <BlowList {...{ blows, open }} onChoose={setChosen} />
        {!open && <p class="quiet small">Choose a blow to add it, or to tap it anew.</p>}
        {open && (
          <div class="roving-step">
            <Outline drawing={drawing} blows={along(open)} next={open} />
            <div class="stack">
              <ol class="instructions" aria-label={`Strike ${nameOf(open)}`}>
                {stepsOf(open).map((step) => (
                  <li key={step}>{step}</li>
                ))}
              </ol>
              <Form onSubmit={() => strike(open)}>
                <Heights {...{ drawing, purpose, heights }} />
              </Form>
              <Failure error={inFormTerms(action.error ?? (mine ? state.error : null))} />
              <StartButtons
                start={{
                  text: `Tap ${nameOf(open)}`,
                  kind: "primary",
                  icon: "hammer",
                  busy: action.busy,
                  onClick: () => strike(open),
                }}
              />
              <div class="row">
                <FileButton text="Take this blow from files" multiple />
              </div>
            </div>
          </div>
        )}
      </Card>
      {children(blows)}
    </>
  );
}
