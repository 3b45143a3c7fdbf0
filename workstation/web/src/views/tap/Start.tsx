import type { ComponentChildren } from "preact";
import { pageName } from "../../api/events";
import { useAction } from "../../api/hooks";
import type { Live } from "../../api/types";
import { axesName, onLathe } from "../../state/lathe";
import { command } from "../../state/live";
import { rememberedMass, setUpRequest, unweighedPickup } from "../../state/placement";
import { inFormTerms, rigForm, rigText } from "../../state/rig";
import { go } from "../../state/route";
import { subject, summary } from "../../state/session";
import { simulatesAsDrawn } from "../../state/simulation";
import { stored } from "../../state/stored";
import { significant, units } from "../../state/units";
import { actionsHeld } from "../../typing/unread";
import { Button } from "../../ui/Button";
import { NumberField, Select, TextField } from "../../ui/fields";
import { Findings } from "../../ui/Findings";
import { MassQuestion } from "../../ui/MassQuestion";
import { Card, Disclosure, Failure, Notice } from "../../ui/surfaces";
import { Diagram } from "./Diagram";
import { Measured } from "./Measured";
import { StartButtons } from "./StartButtons";
import { TapHeight } from "./TapHeight";

interface StartProps {
  axes: string;
  /** How the last run along these axes ended. */
  last: Live | undefined;
}

const DIRECTIONS = ["x", "y", "xy", "45deg", "z"];
const SPELT_OUT: Partial<Record<string, string>> = {
  xy: "Cross: pickup x, force y",
  "45deg": "45°",
};
const SIGNALS = {
  "burst-random": "Burst random",
  "swept-sine": "Swept sine",
  "stepped-sine": "Stepped sine",
};

const operator = stored("operator", "");
const hits = stored("hits", "5");
const shaker = stored("shaker", {
  signal: "burst-random" as keyof typeof SIGNALS,
  fromHz: 20 as number | null,
  toHz: 5000 as number | null,
  durationS: 20 as number | null,
  forceLimitN: 50 as number | null,
});

function start(activity: string, axes: string, more: object) {
  const test = { ...subject.value, axes, rig: rigText.value, operator: operator.value };
  const as_drawn = simulatesAsDrawn.value && rigForm.value.driver === "simulated";
  return command(activity, { ...test, ...setUpRequest.value, as_drawn, ...more });
}

export function startTapping(axes: string, more: object) {
  return start("tap", axes, { hits: Number(hits.value) || undefined, ...more });
}

function Options({ axes, children }: { axes: string; children?: ComponentChildren }) {
  const mass = rememberedMass.value;
  return (
    <Disclosure title="Options">
      <div class="fields">
        {children}
        <Select<string>
          label="Direction"
          value={axes}
          options={[...new Set([...DIRECTIONS, axes])].map((each): [string, string] => [
            each,
            SPELT_OUT[each] ?? axesName(each),
          ])}
          onChange={(next) => go(`tap/${next}`)}
        />
        <TextField
          label="Operator"
          value={operator.value}
          onChange={(name) => (operator.value = name)}
        />
      </div>
      {mass && (
        <Button onClick={mass.forget}>
          Change the pickup's mass of {significant(1e3 * mass.massKg)} g
        </Button>
      )}
    </Disclosure>
  );
}

function Setup(
  props: Omit<Parameters<typeof Diagram>[0], "lathe"> & { children: ComponentChildren },
) {
  const measured = summary.value?.measured.some((curve) => curve.axes === props.axes);
  const pickup = unweighedPickup.value;
  return (
    <>
      {pickup && <MassQuestion key={pickup.name} name={pickup.name} onAnswer={pickup.state} />}
      {!measured && <TapHeight />}
      <Card class={measured ? "start" : "start fill"}>
        <Diagram axes={props.axes} exciter={props.exciter} lathe={onLathe.value} />
        <div class="stack">{props.children}</div>
      </Card>
      <Measured axes={props.axes} />
      {measured && <TapHeight />}
    </>
  );
}

export function HammerStart({ axes, last }: StartProps) {
  const action = useAction();
  const kept = summary.value?.interrupted.find((test) => test.axes === axes)?.hits;
  const again = !kept && summary.value?.measured.some((curve) => curve.axes === axes);
  const tap = (fresh: boolean) => action.run(() => startTapping(axes, { fresh }));
  const [pickup, force] = axes === "xy" ? ["x", "y"] : [axes, axes];
  const steps = onLathe.value
    ? [
        "Stop the spindle. Lock the turret, and back the tool off the work.",
        `Wax the pickup to the holder, just behind the insert, along ${axesName(pickup)}.`,
        `Tap the holder, never the insert, along ${force}; let the hammer spring back.`,
      ]
    : [
        "Stop the spindle, with the tool where it will cut.",
        `Wax the pickup close to the tool's tip, along ${pickup}.`,
        `Tap lightly along ${force}; let the hammer spring back.`,
      ];
  return (
    <Setup axes={axes} exciter="Hammer">
      <ol class="instructions">
        {steps.map((step) => (
          <li key={step}>{step}</li>
        ))}
      </ol>
      <Failure error={inFormTerms(action.error ?? last?.error)} />
      {kept && (
        <Notice kind="done">
          {kept === 1 ? "One hit is" : `${kept} hits are`} kept from a test that was not finished.
        </Notice>
      )}
      <StartButtons
        start={{
          text: kept ? "Go on tapping" : again ? "Tap again" : "Start tapping",
          kind: again ? undefined : "primary",
          icon: "hammer",
          focused: !again,
          busy: action.busy,
          onClick: () => tap(false),
        }}
        afresh={kept ? () => tap(true) : undefined}
      />
      <Options axes={axes}>
        <Select<string>
          label="Good hits wanted"
          value={hits.value}
          options={{ 0: "Until it settles", 3: "3", 5: "5", 8: "8", 12: "12" }}
          onChange={(count) => (hits.value = count)}
        />
      </Options>
    </Setup>
  );
}

export function ShakerStart({ axes, last }: StartProps) {
  const action = useAction();
  const form = shaker.value;
  const field = <K extends keyof typeof form>(key: K) => ({
    value: form[key],
    onChange: (value: (typeof form)[K]) => (shaker.value = { ...shaker.value, [key]: value }),
  });
  const shake = () => {
    const { signal, fromHz, toHz, durationS, forceLimitN } = shaker.value;
    return start("shaker", axes, {
      signal,
      band_hz: fromHz === null || toHz === null ? undefined : [fromHz, toHz],
      duration_s: durationS,
      force_limit_n: forceLimitN,
      page: pageName,
    });
  };
  const { frequency, force, time } = units.value;
  return (
    <Setup axes={axes} exciter="Shaker">
      <p>
        The level rises slowly and stays well under the force limit. The stop button stays at the
        foot of every view.
      </p>
      <div class="fields" style={{ "--least": "150px" }}>
        <Select label="Signal" options={SIGNALS} {...field("signal")} />
        <NumberField label="Force limit" unit={force} required {...field("forceLimitN")} />
        <NumberField label="Duration" unit={time} required {...field("durationS")} />
        <NumberField label="From" unit={frequency} required {...field("fromHz")} />
        <NumberField
          label="To"
          unit={frequency}
          required
          min={form.fromHz ?? undefined}
          {...field("toHz")}
        />
      </div>
      <Failure error={inFormTerms(action.error ?? last?.error)} />
      {last?.activity === "shaker" && last.cancelled && (
        <Notice kind="caution">The shaker was stopped before the end. Nothing was stored.</Notice>
      )}
      {last?.activity === "shaker" && <Findings list={last.findings} />}
      <StartButtons
        start={{
          text: "Start the shaker",
          kind: "primary",
          icon: "play",
          busy: action.busy,
          disabled: actionsHeld.value !== null || form.forceLimitN === null,
          onClick: () => action.run(shake),
        }}
      />
      <Options axes={axes} />
    </Setup>
  );
}
